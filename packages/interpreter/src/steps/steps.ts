import {
  type GraphNode,
  linksOf,
  type NodeOf,
  type NodeType,
  type Output,
  outputsOf,
} from '@edgeward/graph-schema';
import { explain } from '../rules/explain.ts';
import type { Matchers } from '../rules/matchers.ts';
import { isRuleNode, type Rule, type RuleNode, ruleOf } from '../rules/rule.ts';
import type { Act, OutputIndex, Step, Walk } from '../walk.ts';
import type { Context } from './context.ts';
import { cacheAct, headerAct, loggingAct, packageCacheAct } from './effects.ts';
import { actionAct, backendAct, redirectAct } from './endings.ts';
import { rateLimitAct, scoreAct } from './limits.ts';
import { rewriteAct } from './rewrite.ts';
import { transformAct } from './transform.ts';

type ActingType = Exclude<NodeType, RuleNode['type']>;

const ACTS: { [Type in ActingType]: (node: NodeOf<Type>, context: Context) => Act } = {
  request: (): Act => (): OutputIndex => 0,
  rateLimit: rateLimitAct,
  score: scoreAct,
  transform: transformAct,
  header: headerAct,
  rewrite: rewriteAct,
  cache: cacheAct,
  packageCache: packageCacheAct,
  logging: loggingAct,
  action: actionAct,
  redirect: redirectAct,
  backend: backendAct,
};

/** Compiles each node of the scope's graph, and joins them as its edges say. */
export function compileSteps(context: Context): Step[] {
  const { graph } = context.scope;
  const byNode = new Map<GraphNode | undefined, Step>();
  const steps = graph.nodes.map((node: GraphNode, index: number): Step => {
    const rule = isRuleNode(node) ? ruleOf(node, context.scope) : undefined;
    const actOf = ACTS[node.type as ActingType] as (node: GraphNode, context: Context) => Act;
    const act = rule ? ruleAct(node.id, rule, context.matchers) : actOf(node, context);
    const step = { node, index, act, targets: [], rule, skip: undefined };
    byNode.set(node, step);
    return step;
  });
  const links = linksOf(graph);
  for (const { node, targets } of steps) {
    const linked = links.get(node.id);
    outputsOf(node).forEach(({ name }: Output): void => {
      targets.push(byNode.get(linked?.[name]));
    });
  }
  return steps;
}

function ruleAct(id: string, rule: Rule, matchers: Matchers): Act {
  const holds = matchers.rule(rule);
  return (walk: Walk): OutputIndex => {
    if (walk.traced) walk.traced.conditions = explain(rule, matchers, walk);
    if (!holds(walk)) return 1;
    walk.ruleId = id;
    return 0;
  };
}
