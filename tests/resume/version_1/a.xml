<!DOCTYPE d [<!ENTITY e "entity">]>
<d>
<g id="1"><r n="11">&e;</r><r n="12">text</r></g>
<g id="2"><r n="21">&e;</r><r n="22">text</r></g>
<g id="3"><r n="31">&e;</r><r n="x32">text</r></g>
</d>
