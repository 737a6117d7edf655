import { Unreadable } from '../file-errors.ts';

export function openHeic(): never {
  throw new Unreadable('its format cannot be read yet');
}
