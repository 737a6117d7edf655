<!-- A checkbox for one of the document's export choices. -->
<script lang="ts">
import type { Presentation } from '../../src-main/project/presentation.ts';
import { presentation } from '../session/presentation.svelte.ts';

type Choices = Presentation['exporting'];

let { name }: { name: { [Name in keyof Choices]: Choices[Name] extends boolean ? Name : never }[keyof Choices] } =
  $props();
</script>

<input
  type="checkbox"
  checked={presentation.exporting[name]}
  onchange={({ currentTarget }) => presentation.change('exporting', { [name]: currentTarget.checked })}
/>
