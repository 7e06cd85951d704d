const samples: object[] = []

/**
 * Keeps an instance alive for good. V8 forgets a class's shape with its last instance, and with the shape
 * all optimised code that knew it, so that each result after a full collection would start out slow.
 */
export function keepShapeOf(sample: object): void {
  samples.push(sample)
}
