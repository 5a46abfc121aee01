import { digestOf } from '@edgeward/pkg-cache';

/** Lower-case hex SHA-256. */
export function digestText(text: string): Promise<string> {
  return digestOf(new TextEncoder().encode(text));
}
