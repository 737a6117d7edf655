appId: app.resolvent.desktop
productName: Resolvent
copyright: The Resolvent authors
artifactName: ${productName}-${version}-${os}-${arch}.${ext}
directories:
  buildResources: assets
  output: release
publish: null
electronLanguages: [en, en-US]

# sharp comes prebuilt. This fetches its build for a target that is not the machine's own.
npmRebuild: false
beforePack: ./scripts/add-target-sharp.mjs

files:
  - dist/**
  - "!dist/{cli.js,library.js,types,THIRD-PARTY-NOTICES.txt}"
  - "!node_modules/zod/**"
  - "!node_modules/@ffmpeg/core/dist/esm/**"
  - "!node_modules/libheif-js/{libheif/**,libheif-wasm/*-bundle.*}"
  - "!node_modules/libraw-wasm/dist/{index.*,worker.*,*.map}"

# Worker threads, native modules and the decoders' WebAssembly need real files, and so does the icon of Linux's About
# panel. The window's own code stays inside.
asarUnpack:
  - dist/{engine.js,worker.js,package.json,icon.png}
  - node_modules/**

extraResources:
  - { from: LICENSE, to: LICENSE.txt }
  - { from: dist/THIRD-PARTY-NOTICES.txt, to: THIRD-PARTY-NOTICES.txt }
  - { from: docs, to: docs }

electronFuses:
  runAsNode: false
  enableNodeOptionsEnvironmentVariable: false
  enableNodeCliInspectArguments: false
  grantFileProtocolExtraPrivileges: false
  onlyLoadAppFromAsar: true
  enableEmbeddedAsarIntegrityValidation: true
  # Setting a fuse breaks the signature without which Apple silicon runs nothing, even in an unsigned build.
  resetAdHocDarwinSignature: true

fileAssociations:
  - ext: resolvent
    name: Resolvent project
    description: Resolvent project
    mimeType: application/x-resolvent
    role: Editor

# Each system's list of files names package.json, since a list of exclusions alone would take in the whole checkout.
win:
  target: [{ target: nsis, arch: x64 }]
  files:
    - package.json
    - "!node_modules/@img/sharp-!(win32-${arch})/**"

nsis:
  oneClick: false
  allowToChangeInstallationDirectory: true
  # File associations need an installation for all users.
  perMachine: true

mac:
  target: [{ target: dmg, arch: [arm64, x64] }]
  category: public.app-category.photography
  darkModeSupport: true
  files:
    - package.json
    - "!node_modules/@img/sharp-!(darwin-${arch}|libvips-darwin-${arch})/**"
  extendInfo:
    # Lets frames be dropped on the dock's icon, without claiming their file types.
    CFBundleDocumentTypes:
      - CFBundleTypeName: Frames
        CFBundleTypeRole: Viewer
        LSHandlerRank: Alternate
        LSItemContentTypes: [public.image, public.movie, public.folder]

linux:
  target: [AppImage, deb]
  # The npm package's command is resolvent.
  executableName: resolvent-desktop
  syncDesktopName: true
  category: Graphics;Science
  synopsis: Multi-frame image super-resolution
  maintainer: The Resolvent authors
  # Native sharp crashes in Electron on Linux.
  files:
    - package.json
    - "!node_modules/@img/sharp-!(wasm32)/**"

# This AppImage runtime is static. The default one needs FUSE 2, which Ubuntu no longer installs.
toolsets:
  appimage: 1.0.3

appImage:
  # Chromium's sandbox stays on wherever the system allows user namespaces.
  executableArgs: []

# A Debian package must name a home page. The project has none, so it names the installed manual.
extraMetadata:
  homepage: file:///opt/Resolvent/resources/docs/
