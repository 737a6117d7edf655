import { Unreadable } from '../file-errors.ts';

export function openBmp(): never {
  throw new Unreadable('its format cannot be read yet');
}
