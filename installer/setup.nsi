; The Windows installer. build.py gives VERSION, STAGED, SCRATCH, OUTPUT and INSTALLED_KB.
; It installs for one user, and never touches the data folder.

Target amd64-unicode
ManifestDPIAware true
RequestExecutionLevel user
SetCompressor /SOLID lzma
SetCompressorDictSize 32
AllowSkipFiles off

!include LogicLib.nsh
!include MUI2.nsh
!include WinVer.nsh

!define LISTED "Software\Microsoft\Windows\CurrentVersion\Uninstall\GearVision"
!define RUNTIME "$INSTDIR\runtime"
!define MARK "${RUNTIME}\installed by GearVision"
!define WINDOW_ARGUMENTS "-m gearvision.cli.windowed"

Name "GearVision ${VERSION}"
OutFile "${OUTPUT}"
BrandingText " "
InstallDir "$LOCALAPPDATA\Programs\GearVision"
InstallDirRegKey HKCU "${LISTED}" "InstallLocation"

!define MUI_ICON "${STAGED}/runtime/gearvision.ico"
!define MUI_UNICON "${MUI_ICON}"
!define MUI_FINISHPAGE_RUN
!define MUI_FINISHPAGE_RUN_FUNCTION OpenTheWindow
!define MUI_UNCONFIRMPAGE_TEXT_TOP "The program is removed. Records, parts, calibrations and settings stay."
!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English

!macro Refuse STATUS TEXT
    MessageBox MB_OK|MB_ICONSTOP "${TEXT}" /SD IDOK
    SetErrorLevel ${STATUS}
    Quit
!macroend

; Windows lets nobody write to a program that is running.
!macro RequireClosed PROGRAM
    ${DoWhile} ${FileExists} "${RUNTIME}\${PROGRAM}"
        ClearErrors
        FileOpen $0 "${RUNTIME}\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION \
                "GearVision is running, or its folder may not be changed. Close it, and try again." /SD IDCANCEL IDCANCEL`
            SetErrorLevel 3
            Quit
        ${EndIf}
    ${Loop}
!macroend

; All of it goes, so that no file of an older version can be loaded by a newer one.
!macro RemoveRuntime
    ${If} ${FileExists} "${MARK}"
        !insertmacro RequireClosed python.exe
        !insertmacro RequireClosed pythonw.exe
        RMDir /r "${RUNTIME}"
    ${EndIf}
!macroend

Function .onInit
    ${IfNot} ${AtLeastWin10}
        !insertmacro Refuse 4 "GearVision needs Windows 10 or newer."
    ${EndIf}
FunctionEnd

Function OpenTheWindow
    Exec '"${RUNTIME}\pythonw.exe" ${WINDOW_ARGUMENTS}'
FunctionEnd

Section
    ${If} ${FileExists} "${RUNTIME}\*.*"
    ${AndIfNot} ${FileExists} "${MARK}"
        !insertmacro Refuse 5 "$INSTDIR has a folder called runtime that is not GearVision's. Choose another place."
    ${EndIf}
    !insertmacro RemoveRuntime

    ; The mark comes first, so that an installation which is cut off can be repeated.
    CreateDirectory "${RUNTIME}"
    ClearErrors
    FileOpen $0 "${MARK}" w
    ${If} ${Errors}
        !insertmacro Refuse 5 "$INSTDIR cannot be written. Choose a folder of your own."
    ${EndIf}
    FileClose $0
    SetOutPath "$INSTDIR"
    File /r "${STAGED}/*"
    WriteUninstaller "$INSTDIR\Uninstall.exe"
    CreateShortcut "$SMPROGRAMS\GearVision.lnk" "${RUNTIME}\pythonw.exe" "${WINDOW_ARGUMENTS}" "${RUNTIME}\gearvision.ico"

    WriteRegStr HKCU "${LISTED}" "DisplayName" "GearVision"
    WriteRegStr HKCU "${LISTED}" "DisplayVersion" "${VERSION}"
    WriteRegStr HKCU "${LISTED}" "DisplayIcon" "${RUNTIME}\gearvision.ico"
    WriteRegStr HKCU "${LISTED}" "InstallLocation" "$INSTDIR"
    WriteRegStr HKCU "${LISTED}" "UninstallString" '"$INSTDIR\Uninstall.exe"'
    WriteRegDWORD HKCU "${LISTED}" "EstimatedSize" ${INSTALLED_KB}
    WriteRegDWORD HKCU "${LISTED}" "NoModify" 1
    WriteRegDWORD HKCU "${LISTED}" "NoRepair" 1

    ; Loading it once compiles it, so that the first start is as quick as any other.
    DetailPrint "Trying the program..."
    nsExec::ExecToLog '"${RUNTIME}\python.exe" -c "import gearvision.gui.app, gearvision.cli.main"'
    Pop $0
    ${If} $0 != 0
        SetDetailsView show
        SetErrorLevel 6
        Abort "GearVision is installed, but does not load on this computer. The lines above say why."
    ${EndIf}
SectionEnd

Section Uninstall
    !insertmacro RemoveRuntime
    !include "${SCRATCH}/removals.nsh"
    Delete "$INSTDIR\Uninstall.exe"
    RMDir "$INSTDIR"

    ; A later installation in another folder has taken over the entries.
    ReadRegStr $0 HKCU "${LISTED}" "InstallLocation"
    ${If} $0 == $INSTDIR
        Delete "$SMPROGRAMS\GearVision.lnk"
        DeleteRegKey HKCU "${LISTED}"
    ${EndIf}
SectionEnd
