import { decorateUnderneath, textAnswer } from '../answers.ts';
import { type Exchange, Refusal } from '../exchange.ts';
import type { GatewayResponse } from '../platform.ts';
import { PASS_COOKIE } from './challenger.ts';
import { challengePage, contentSecurityPolicy } from './page.ts';

export async function puzzleAnswer<Body>(
  exchange: Exchange<Body>,
  status: number,
): Promise<GatewayResponse<Body>> {
  const puzzle = await exchange.context.challenger.setPuzzle(exchange);
  const response = textAnswer(exchange, status, challengePage(puzzle), 'text/html; charset=utf-8');
  response.headers.push('content-security-policy', contentSecurityPolicy(puzzle));
  decorateUnderneath(exchange, response);
  return response;
}

/** The page sends its solution to its own URL and then reloads, so there is no redirect to abuse. */
export async function solutionAnswer<Body>(
  exchange: Exchange<Body>,
  solution: string,
): Promise<GatewayResponse<Body>> {
  const { challenger } = exchange.context;
  const pass = await challenger.redeem(exchange, solution);
  if (pass === undefined) throw new Refusal(403, 'bad-solution', 'The answer is wrong or came too late');
  exchange.challengePassed = true;
  const secure = exchange.scheme === 'https' ? '; Secure' : '';
  const response = textAnswer(exchange, 204, '');
  response.headers.push(
    'set-cookie',
    `${PASS_COOKIE}=${pass}; Max-Age=${challenger.lifetimeSeconds}; Path=/; HttpOnly; SameSite=Lax${secure}`,
  );
  return response;
}
