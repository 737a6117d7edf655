/** A fault in what the user gave us. Its message is one sentence that names the file or setting, and the cause. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}
