/** Rejects if `work` throws or is late. Late work is not stopped, and its outcome is ignored. */
export async function withDeadline<Value>(
  work: () => Value | Promise<Value>,
  ms: number,
  variable: string,
): Promise<Value> {
  let timer: NodeJS.Timeout | undefined;
  const deadline = new Promise<never>((_, reject) => {
    timer = setTimeout(() => reject(new Error(`it did not end within ${ms} ms (${variable})`)), ms);
  });
  try {
    return await Promise.race([work(), deadline]);
  } finally {
    clearTimeout(timer);
  }
}
