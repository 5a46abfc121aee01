import type { ReviewRequest } from './messages.ts';
import { review } from './review.ts';

addEventListener('message', ({ data }: MessageEvent<ReviewRequest>) => postMessage(review(data)));
