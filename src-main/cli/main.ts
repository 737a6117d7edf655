#!/usr/bin/env node
import { claimProcess } from '../engine/compiler-flags.ts';
import { exitStatusOf } from './failure.ts';
import { createProgram } from './program.ts';
import { watchStandardStreams } from './standard-streams.ts';

watchStandardStreams();
claimProcess();

try {
  const program = await createProgram(process.argv[2]);
  await program.parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
