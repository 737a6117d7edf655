// Markup in which all that is put in stays text, unless it is markup made here.

class Markup {
  constructor(readonly source: string) {}
}

export type Html = Markup;
export type Content = Html | string | number | false | null | undefined | readonly Content[];

/** Control characters, and those that turn the direction of the text, could make one name pass for another. */
const UNSEEN = /[\p{Cc}\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/gu;

export function escaped(text: string): string {
  return text.replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

export function hasUnseen(text: string): boolean {
  return text.search(UNSEEN) >= 0;
}

function sourceOf(content: Content): string {
  if (content instanceof Markup) return content.source;
  if (Array.isArray(content)) return content.map(sourceOf).join('');
  if (content === false || content === null || content === undefined) return '';
  return escaped(String(content)).replace(UNSEEN, (one) => `\\u${one.charCodeAt(0).toString(16).padStart(4, '0')}`);
}

export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  return new Markup(parts.map((part, index) => part + sourceOf(contents[index])).join(''));
}

/** For what the program itself made, such as a picture's data. */
export function trusted(source: string): Html {
  return new Markup(source);
}
