import { expect, test, vi } from 'vitest';
import { discResponse } from '../../../src-core/model/optics/optics.ts';

test("a disc's response far out joins the sum over its chords, and takes no such sum", () => {
  expect(discResponse(200 + 1e-9) / discResponse(200)).toBeCloseTo(1, 3);
  const cosines = vi.spyOn(Math, 'cos');
  discResponse(1e4);
  expect(cosines).toHaveBeenCalledOnce();
  cosines.mockRestore();
});
