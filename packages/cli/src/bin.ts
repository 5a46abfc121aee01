#!/usr/bin/env node
import { guardStandardStreams } from './output.ts';
import { run } from './program.ts';

guardStandardStreams();
// The status is set rather than forced, so that output drains and servers keep running.
run(process.argv.slice(2)).then((status: number): void => {
  if (status !== 0) process.exitCode = status;
});
