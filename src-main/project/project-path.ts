export const PROJECT_EXTENSION = 'resolvent';

export function isProjectPath(path: string): boolean {
  return path.toLowerCase().endsWith(`.${PROJECT_EXTENSION}`);
}
