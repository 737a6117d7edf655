import { Command } from 'commander';
import { expandWildcards } from '../formats/wildcards.ts';
import { VERSION } from '../version.ts';

type AddCommand = (program: Command) => void;

const COMMANDS = new Map<string, () => Promise<AddCommand>>([
  ['reconstruct', async () => (await import('./reconstruct.ts')).addReconstructCommand],
  ['sequence', async () => (await import('./sequence.ts')).addSequenceCommand],
  ['demo', async () => (await import('./demo.ts')).addDemoCommand],
  ['simulate', async () => (await import('./simulate.ts')).addSimulateCommand],
  ['inspect', async () => (await import('./inspect.ts')).addInspectCommand],
  ['picture', async () => (await import('./picture.ts')).addPictureCommand],
  ['compare', async () => (await import('./compare.ts')).addCompareCommand],
  ['ui', async () => (await import('./ui.ts')).addUiCommand],
]);

const READING_VIDEO = ['reconstruct', 'sequence', 'inspect', 'compare', 'ui'];

/** The command line. Given a command's name it loads that command alone, since start-up is part of every run. */
export async function createProgram(commandName?: string): Promise<Command> {
  const program = new Command('resolvent')
    .description('Turns several frames of one scene into a sharper, larger image, and a map of its uncertainty.')
    .version(VERSION)
    .configureOutput({ outputError: (text, write) => write(usageSentence(text)) })
    .hook('preAction', (_, command) => {
      // The threads and processes that read frames inherit it.
      if (command.opts().ffmpeg !== undefined) process.env.RESOLVENT_FFMPEG = command.opts().ffmpeg;
      // Every argument that takes several words is a list of inputs.
      command.processedArgs = command.processedArgs.map((value) =>
        Array.isArray(value) ? expandWildcards(value) : value,
      );
    })
    .exitOverride();
  const named = COMMANDS.get(commandName ?? '');
  for (const load of named ? [named] : COMMANDS.values()) (await load())(program);
  for (const command of program.commands.filter((command) => READING_VIDEO.includes(command.name())))
    command.option('--ffmpeg <path>', 'The ffmpeg that decodes AV1 video. RESOLVENT_FFMPEG or the PATH by default.');
  return program;
}

/** Commander's complaint, in the form of our own. */
function usageSentence(text: string): string {
  const [complaint, suggestion] = text
    .trim()
    .replace(/^error: /, '')
    .split('\n');
  const sentence = complaint[0].toUpperCase() + complaint.slice(1).replace(/\.$/, '');
  return `resolvent: ${sentence}${suggestion ? ` ${suggestion.replace('(Did', '(did')}` : ''}.\n`;
}
