// The elements of an XISF header.

const ENTITIES: Readonly<Record<string, string>> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

type Attributes = Readonly<Record<string, string | undefined>>;

export interface Element {
  readonly attributes: Attributes;
  /** All that follows its tag, up to the next element of its name. */
  readonly rest: string;
}

export function findElements(xml: string, name: string): Element[] {
  return xml
    .split(new RegExp(`<${name}(?=\\s)`))
    .slice(1)
    .map((text) => {
      const pairs = [...text.matchAll(/\s+([\w:]+)\s*=\s*(?:"([^"]*)"|'([^']*)')/gy)];
      const attributes = pairs.map(([, key, double, single]) => [
        key,
        (double ?? single).replace(/&(amp|lt|gt|quot|apos);/g, (_, entity) => ENTITIES[entity]),
      ]);
      return { attributes: Object.fromEntries(attributes), rest: text.slice(text.indexOf('>') + 1) };
    });
}
