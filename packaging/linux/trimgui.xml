<?xml version="1.0" encoding="UTF-8"?>
<mime-info xmlns="http://www.freedesktop.org/standards/shared-mime-info">
  <mime-type type="application/x-trim-project">
    <comment>TRIM project</comment>
    <sub-class-of type="application/zip"/>
    <icon name="trimgui"/>
    <glob pattern="*.trim"/>
  </mime-type>
</mime-info>
