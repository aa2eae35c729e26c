; Installs for the current user alone, so it needs no administrator.
; for_windows.py defines TARGET, VERSION, PAYLOAD, ICON and OUTPUT.
Target ${TARGET}
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma

!include MUI2.nsh
!include LogicLib.nsh
!include WinVer.nsh
!include x64.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\TRIM"
!define PROJECT_KEY "Software\Classes\TRIM.Project"

Name "TRIM"
OutFile "${OUTPUT}"
InstallDir "$LOCALAPPDATA\Programs\TRIM"
VIProductVersion "${VERSION}.0"
VIAddVersionKey ProductName "TRIM"
VIAddVersionKey FileDescription "TRIM installer"
VIAddVersionKey FileVersion "${VERSION}"
VIAddVersionKey LegalCopyright "The TRIM developers, MIT licence"

!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\trimgui.exe"
!insertmacro MUI_PAGE_WELCOME
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

; Windows lets nobody write to a running program, which tells us that it is open.
!macro ErrorIfRunning program
  ${If} ${FileExists} "$INSTDIR\${program}"
    FileOpen $0 "$INSTDIR\${program}" a
    FileClose $0
  ${EndIf}
!macroend

; Removes TRIM's own files and nothing else: a user may have saved work in its folder.
!macro RemoveProgram
  ${Do}
    ClearErrors
    !insertmacro ErrorIfRunning trimgui.exe
    !insertmacro ErrorIfRunning trim.exe
    ${IfNot} ${Errors}
      ${Break}
    ${EndIf}
    MessageBox MB_RETRYCANCEL "TRIM is still open. Close it, then press Retry." /SD IDCANCEL IDRETRY +2
    Abort
  ${Loop}
  Delete "$INSTDIR\trimgui.exe"
  Delete "$INSTDIR\trim.exe"
  RMDir /r "$INSTDIR\_internal"
!macroend

!macro RefreshFileTypes
  System::Call "shell32::SHChangeNotify(i 0x08000000, i 0, p 0, p 0)"
!macroend

; Qt's least version is Windows 10 1809, which is build 17763.
Function .onInit
  ${IfNot} ${RunningX64}
  ${OrIfNot} ${AtLeastBuild} 17763
    MessageBox MB_OK|MB_ICONSTOP "TRIM needs a 64-bit Windows 10 (version 1809 or later) or Windows 11." /SD IDOK
    Abort
  ${EndIf}
FunctionEnd

Section
  !insertmacro RemoveProgram
  SetOutPath "$INSTDIR"
  File /r "${PAYLOAD}"
  WriteUninstaller "$INSTDIR\Uninstall.exe"
  ; A shortcut starts in the last output folder.
  SetOutPath "$DOCUMENTS"
  CreateShortcut "$SMPROGRAMS\TRIM.lnk" "$INSTDIR\trimgui.exe"

  WriteRegStr HKCU "Software\Classes\.trim" "" "TRIM.Project"
  WriteRegStr HKCU "${PROJECT_KEY}" "" "TRIM project"
  WriteRegStr HKCU "${PROJECT_KEY}\DefaultIcon" "" "$INSTDIR\trimgui.exe,0"
  WriteRegStr HKCU "${PROJECT_KEY}\shell\open\command" "" '"$INSTDIR\trimgui.exe" "%1"'
  !insertmacro RefreshFileTypes

  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "TRIM"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
  WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\trimgui.exe"
  WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
  WriteRegStr HKCU "${UNINSTALL_KEY}" Publisher "The TRIM developers"
  WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\Uninstall.exe"'
  WriteRegStr HKCU "${UNINSTALL_KEY}" QuietUninstallString '"$INSTDIR\Uninstall.exe" /S'
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
  WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

Section Uninstall
  !insertmacro RemoveProgram
  Delete "$INSTDIR\Uninstall.exe"
  RMDir "$INSTDIR"
  Delete "$SMPROGRAMS\TRIM.lnk"
  ReadRegStr $0 HKCU "Software\Classes\.trim" ""
  ${If} $0 == "TRIM.Project"
    DeleteRegKey HKCU "Software\Classes\.trim"
  ${EndIf}
  DeleteRegKey HKCU "${PROJECT_KEY}"
  DeleteRegKey HKCU "${UNINSTALL_KEY}"
  !insertmacro RefreshFileTypes
SectionEnd
