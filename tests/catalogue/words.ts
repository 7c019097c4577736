/** The data files hold words, parted by spaces. */

export function line(...words: string[]): string {
  const bad = words.find((word) => !/^\S+$/.test(word));
  if (bad !== undefined) throw new Error(`the catalogue cannot hold the name ${JSON.stringify(bad)}`);
  return words.join(' ');
}

export function isIdentifier(name: string): boolean {
  return /^[A-Za-z_$][\w$]*$/.test(name);
}

/** The distinct texts that the first group of `pattern` matches. */
export function captures(text: string, pattern: RegExp): string[] {
  return [...new Set([...text.matchAll(pattern)].flatMap((match) => match[1] ?? []))];
}

/** The code of a function, or of the function that ends an annotation array. */
export function sourceOf(injectable: unknown): string {
  const last: unknown = Array.isArray(injectable) ? injectable.at(-1) : injectable;
  return typeof last === 'function' ? Function.prototype.toString.call(last) : '';
}
