function compare(left: string | number, right: string | number): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

function compareDigits(left: string, right: string): number {
  const [first, second] = [left, right].map((digits) => digits.replace(/^0+/, ''));
  return compare(first.length, second.length) || compare(first, second);
}

/** Text and numbers by turns. The extension counts last, so that `scan.png` comes before `scan (2).png`. */
function partsOf(name: string): string[] {
  return name
    .normalize('NFC')
    .toLowerCase()
    .replace(/\.([a-z][a-z\d]*)$/, '\0$1')
    .split(/(\d+)/);
}

/** Orders names as people count: 9 before 10, in any letter case, and the same in every locale. */
export function compareNaturally(left: string, right: string): number {
  const [first, second] = [partsOf(left), partsOf(right)];
  for (let part = 0; part < Math.min(first.length, second.length); part++) {
    const order = (part % 2 ? compareDigits : compare)(first[part], second[part]);
    if (order !== 0) return order;
  }
  return compare(first.length, second.length) || compare(left, right);
}
