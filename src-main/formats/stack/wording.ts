export function counted(count: number, noun: string, plural: string = `${noun}s`): string {
  return `${count} ${count === 1 ? noun : plural}`;
}

export function listed(items: readonly string[]): string {
  return items.length > 1 ? `${items.slice(0, -1).join(', ')} and ${items.at(-1)}` : items.join();
}

export function someOf(names: readonly string[]): string {
  return names.length > 1 ? `${names[0]} and ${names.length - 1} more like it` : names[0];
}
