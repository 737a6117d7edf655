export const PAGE_STYLE = `
:root { color-scheme: light; font: 15px/1.45 system-ui, sans-serif; color: #16181d; background: #fff; }
main { max-width: 62rem; margin: 0 auto; padding: 2rem 1.25rem 4rem; overflow-wrap: anywhere; }
h1 { margin: 0 0 0.4rem; font-size: 1.7rem; line-height: 1.2; }
h2 { margin: 2rem 0 0.6rem; padding-bottom: 0.2rem; border-bottom: 1px solid #9aa0aa; font-size: 1.2rem; }
h3 { margin: 1.2rem 0 0.4rem; font-size: 1rem; }
p, ul { margin: 0.5rem 0; }
.quiet, figcaption span { color: #515763; }
.warnings { padding: 0.5rem 0.8rem 0.5rem 2rem; border-left: 4px solid #b25e00; background: #fff6e8; }
.pictures { display: grid; grid-template-columns: 1fr 1fr; gap: 0.8rem; margin: 0.8rem 0; }
figure { min-width: 0; margin: 0; }
figcaption { margin-top: 0.2rem; font-size: 0.9rem; }
figure > img { display: block; width: 100%; image-rendering: pixelated; }
figure > img.shrunk { image-rendering: auto; }
.bar { display: flex; align-items: center; gap: 0.5rem; margin: 0.4rem 0; }
.bar img { width: 10rem; height: 0.8rem; }
table { width: 100%; border-collapse: collapse; font-size: 0.9rem; font-variant-numeric: tabular-nums; }
th, td { padding: 0.2rem 0.8rem 0.2rem 0; border-bottom: 1px solid #dcdfe4; text-align: left; vertical-align: top; }
thead th, .short { white-space: nowrap; }
tbody th { width: 30%; font-weight: 500; }
bdi { white-space: pre-wrap; }
code, pre { font: 0.8rem/1.6 ui-monospace, Menlo, Consolas, monospace; }
.hash { width: 64ch; font-size: 0.78rem; font-family: ui-monospace, Menlo, Consolas, monospace; }
pre { margin: 0.5rem 0; padding: 0.6rem 0.8rem; border: 1px solid #dcdfe4; white-space: pre-wrap; user-select: all; }
pre span, code { display: inline-block; }
.settings { columns: 3 14rem; padding: 0; list-style: none; font-size: 0.9rem; }
@media screen and (max-width: 44rem) {
  .pictures { grid-template-columns: 1fr; }
  .hash { width: 32ch; }
  thead th, .short { white-space: normal; }
}
@page {
  margin: 16mm 15mm;
  @bottom-right { content: "Page " counter(page) " of " counter(pages); font: 8pt system-ui, sans-serif; }
}
@media print {
  :root { font-size: 9.5pt; }
  main { max-width: none; padding: 0; }
  h2, h3 { break-after: avoid; }
  tr, li, .together { break-inside: avoid; }
}
`;
