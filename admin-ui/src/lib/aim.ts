const AIM_MS = 2000;

let aimedAt = -Infinity;

/** Notes that the pointer has moved over the rows of a list. */
export function noteAim(): void {
  aimedAt = performance.now();
}

/** Resolves once the pointer has left the rows alone for a moment, so that none slides away under a click. */
export async function aimEnded(): Promise<void> {
  const remainingMs = (): number => aimedAt + AIM_MS - performance.now();
  while (remainingMs() > 0) await new Promise((resolve) => setTimeout(resolve, remainingMs()));
}
