import type { PictureCommand } from './command-text.ts';
import type { ExportRequest } from './requests.ts';

export function exportName({ name }: Pick<ExportRequest, 'name'>, ending: string): string {
  return [name, ending].filter(Boolean).join('-');
}

/** The pictures to share that an export asks for. */
export function sharedPictures(request: ExportRequest): (PictureCommand & { content: 'shown' | 'comparison' })[] {
  if (!request.showing) return [];
  const { format, look, scaleBar } = request.showing;
  const extension = format === 'jpeg' ? 'jpg' : 'png';
  const files = {
    shown: `${request.name || 'picture'}.${extension}`,
    comparison: exportName(request, `before-after.${extension}`),
  };
  return (['shown', 'comparison'] as const)
    .filter((content) => request[content])
    .map((content) => ({ content, file: files[content], look, scaleBar, beforeAndAfter: content === 'comparison' }));
}
