export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

export function listed(items: readonly string[]): string {
  return new Intl.ListFormat('en-GB').format(items);
}

export function someOf(names: readonly string[]): string {
  return names.length > 1 ? `${names[0]} and ${names.length - 1} more like it` : names[0];
}
