@echo off
rem Starts escgoal on Windows, installing it for this user first if need be. It needs no administrator.
rem Any options go to `escgoal serve`. See docs\installing.md.
rem No path is used inside parentheses, where one such as "escgoal (1)" would end the block.
setlocal DisableDelayedExpansion
title escgoal
set "UV_VERSION=0.13.15"
set "PYTHON_VERSION=3.13"
set "PROGRAM=%LOCALAPPDATA%\escgoal-program"
if defined ESCGOAL_PROGRAM_DIR set "PROGRAM=%ESCGOAL_PROGRAM_DIR%"

set "FAULT=This script must stay in escgoal's folder. If that is a zip file, choose Extract All first."
if not exist "%~dp0deploy\launch.py" goto fail

set "UV=%PROGRAM%\uv.exe"
if exist "%UV%" goto run
for %%F in (uv.exe) do set "FOUND=%%~$PATH:F"
if not defined FOUND goto download
set "UV=%FOUND%"
goto run

:download
rem curl and tar come with Windows, and unlike PowerShell's scripts are seldom forbidden.
echo Getting uv, which installs Python and escgoal's packages for you alone.
set "FAULT=uv could not be downloaded. See 'If it does not start' in docs\installing.md."
if not defined UV_DOWNLOAD_URL set "UV_DOWNLOAD_URL=https://github.com/astral-sh/uv/releases/download/%UV_VERSION%"
if not exist "%PROGRAM%\download" mkdir "%PROGRAM%\download"
"%SystemRoot%\System32\curl.exe" --fail --location --show-error --silent --retry 2 --output "%PROGRAM%\download\uv.zip" "%UV_DOWNLOAD_URL%/uv-x86_64-pc-windows-msvc.zip"
if not "%ERRORLEVEL%"=="0" goto fail
"%SystemRoot%\System32\tar.exe" -xf "%PROGRAM%\download\uv.zip" -C "%PROGRAM%\download"
if not "%ERRORLEVEL%"=="0" goto fail
rem It takes its name only when it is whole.
move /y "%PROGRAM%\download\uv.exe" "%UV%" >nul
if not exist "%UV%" goto fail
rmdir /s /q "%PROGRAM%\download"

:run
rem An agency that inspects web traffic has put its certificate in the system's store.
if not defined UV_SYSTEM_CERTS set "UV_SYSTEM_CERTS=1"
rem The Microsoft Store's Python hides what it writes under AppData from other programs.
if not defined UV_PYTHON_PREFERENCE set "UV_PYTHON_PREFERENCE=only-managed"
if not defined UV_PYTHON_INSTALL_DIR set "UV_PYTHON_INSTALL_DIR=%PROGRAM%\python"
if not defined UV_CACHE_DIR set "UV_CACHE_DIR=%PROGRAM%\cache"
set "PYTHONHOME="
set "PYTHONPATH="
set "VIRTUAL_ENV="
set "FAULT=escgoal stopped. The lines above say why."
rem JAX has no build for Windows on ARM, so the Python is always the one for x86-64.
"%UV%" run --no-project --python cpython-%PYTHON_VERSION%-windows-x86_64-none python -I "%~dp0deploy\launch.py" "%PROGRAM%" "%UV%" %*
if "%ERRORLEVEL%"=="0" exit /b 0

:fail
echo.
echo %FAULT%
pause
exit /b 1
