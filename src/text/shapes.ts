const samples: object[] = []

/**
 * Keeps instances alive for good. V8 forgets a class's shape with its last instance, and with the shape
 * all optimised code that knew it, so that each result after a full collection would start out slow.
 */
export function keepShapesOf(...instances: readonly object[]): void {
  samples.push(...instances)
}
