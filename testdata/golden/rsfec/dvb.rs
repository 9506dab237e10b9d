Meet the night ferry at the north pier. Bring the charts and both radios.
If the fog has not lifted by six, wait at the harbour office for a call.
Meet the night ferry at the north pier. BßðuÆ	5Þ``G—Þring the charts and both radios.
If the fog has not lifted by six, wait at the harbour office for a call.
‰>×R“t>):\†Ö†