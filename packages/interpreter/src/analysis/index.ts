export { analyzeGraph, type Finding } from './analyze.ts';
export { type Branch, branchesOf, untestedBranches } from './coverage.ts';
