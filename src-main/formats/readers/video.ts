import { Unreadable } from '../file-errors.ts';

export function openVideo(): never {
  throw new Unreadable('its format cannot be read yet');
}
