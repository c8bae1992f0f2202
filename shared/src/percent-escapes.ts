/** Decodes the percent escapes that are valid, and leaves all else as it is: "+", a stray "%", any letter. */
export function decodePercents(text: string): string {
  return text.replace(/(?:%[\da-f]{2})+/gi, (escapes) => {
    try {
      return decodeURIComponent(escapes);
    } catch {
      return escapes;
    }
  });
}
