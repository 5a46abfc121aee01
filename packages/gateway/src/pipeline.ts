import type { Decision, Program } from '@edgeward/interpreter';
import { admit } from './admission.ts';
import { decidedAnswer, decorateUnderneath, textAnswer } from './answers.ts';
import { puzzleAnswer, solutionAnswer } from './challenge/answers.ts';
import { SOLUTION_HEADER } from './challenge/script.ts';
import { REPEAT_WARNING_MS } from './context.ts';
import { type Exchange, Refusal } from './exchange.ts';
import { nothingWasSent, refusalFor, relay, sendToBackend } from './forward/forward.ts';
import { failureOf } from './forward/send.ts';
import { judge } from './judge.ts';
import { report } from './logging/report.ts';
import { isPromise } from './maybe.ts';
import type { BackendResponse, GatewayResponse, MaybePromise } from './platform.ts';
import { compareWithCandidate } from './shadow.ts';
import { isStatusRoute, statusAnswer } from './status-routes.ts';
import type { Admission } from './types.ts';
import { messageOf } from './warnings.ts';

/** Which requests go to the application's own handler. */
export type Admits = 'none' | 'allowed' | 'allowed-and-forwarded';

type Result<Body> = GatewayResponse<Body> | Admission;

/** Takes a request from arrival to its answer. It never throws or rejects. */
export function run<Body>(
  exchange: Exchange<Body>,
  candidate: Program | undefined,
  admits: Admits,
): MaybePromise<Result<Body>> {
  try {
    // Probes come often and say nothing about traffic, so they are not logged.
    if (exchange.context.options.statusRoutes !== false && isStatusRoute(exchange)) {
      return statusAnswer(exchange).catch((error: unknown): Result<Body> => refuse(exchange, error));
    }
    const program = programFor(exchange);
    const solution = program.needs.challenge ? exchange.get(SOLUTION_HEADER) : undefined;
    if (solution !== undefined) return finishLater(exchange, solutionAnswer(exchange, solution));

    const decision = judge(exchange, program, candidate);
    if (!isPromise(decision)) return act(exchange, decision, candidate, admits);
    return decision
      .then((made: Decision): MaybePromise<Result<Body>> => act(exchange, made, candidate, admits))
      .catch((error: unknown): Result<Body> => refuse(exchange, error));
  } catch (error) {
    return refuse(exchange, error);
  }
}

function programFor<Body>({ url, request, peer, rules, hasValidHost }: Exchange<Body>): Program {
  if (peer === undefined && request.gone) throw refusalFor('aborted');
  if (!hasValidHost) throw new Refusal(400, 'bad-host', 'The request needs one valid Host header');
  if (url[0] !== '/') {
    const asksAboutServer = url === '*' && request.method === 'OPTIONS';
    throw new Refusal(asksAboutServer ? 204 : 400, 'not-a-path', 'The request target must be a path');
  }
  if (!rules) throw new Refusal(503, 'no-rules', 'No rules are loaded');
  return rules.program;
}

function act<Body>(
  exchange: Exchange<Body>,
  decision: Decision,
  candidate: Program | undefined,
  admits: Admits,
): MaybePromise<Result<Body>> {
  exchange.decision = decision;
  if (candidate) compareWithCandidate(exchange, decision, candidate);
  switch (decision.outcome) {
    case 'allow':
      return admits === 'none' ? forward(exchange, decision, admits) : admit(exchange, decision);
    case 'forward':
      return admits === 'allowed-and-forwarded'
        ? admit(exchange, decision)
        : forward(exchange, decision, admits);
    case 'challenge':
      return finishLater(exchange, puzzleAnswer(exchange, decision.status ?? 403));
    default:
      return finish(exchange, decidedAnswer(exchange, decision));
  }
}

async function forward<Body>(
  exchange: Exchange<Body>,
  decision: Decision,
  admits: Admits,
): Promise<Result<Body>> {
  try {
    let response: BackendResponse<Body>;
    try {
      response = await sendToBackend(exchange, decision);
    } catch (error) {
      if (error instanceof Refusal) throw error;
      const failure = failureOf(error);
      exchange.fail(failure, `${decision.backend?.name ?? 'default origin'}: ${messageOf(error)}`);
      const program = exchange.rules?.program;
      if (!program || !decision.resumable || !nothingWasSent(failure)) throw refusalFor(failure);
      // A graph has no cycles, so this ends.
      return await act(exchange, await program.resume(decision), undefined, admits);
    }
    return finish(exchange, relay(exchange, response));
  } catch (error) {
    return refuse(exchange, error);
  }
}

function finish<Body>(exchange: Exchange<Body>, response: GatewayResponse<Body>): GatewayResponse<Body> {
  report(exchange, response.status);
  return response;
}

async function finishLater<Body>(
  exchange: Exchange<Body>,
  response: Promise<GatewayResponse<Body>>,
): Promise<GatewayResponse<Body>> {
  try {
    return finish(exchange, await response);
  } catch (error) {
    return refuse(exchange, error);
  }
}

function refuse<Body>(exchange: Exchange<Body>, error: unknown): GatewayResponse<Body> {
  let refusal: Refusal;
  if (error instanceof Refusal) refusal = error;
  else {
    refusal = new Refusal(500, 'internal', 'Internal error');
    const message = `A request got 500 after an unexpected fault: ${messageOf(error)}`;
    exchange.context.warn({ code: 'internal-error', message }, REPEAT_WARNING_MS);
  }
  exchange.error = refusal.code;
  const response = textAnswer(exchange, refusal.status, refusal.message);
  decorateUnderneath(exchange, response);
  return finish(exchange, response);
}
