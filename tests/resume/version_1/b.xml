<!DOCTYPE d [<!ENTITY e "entity">]>
<d>
<g id="4"><r n="41">&e;</r><r n="42">text</r></g>
<g id="5"><r n="51">&e;</r><r n="52">text</r></g>
<g id="6"><r n="61">&e;</r><r n="x62">text</r></g>
<g id="7"><r n="71">&e;</r><r n="72">text</r></g>
<g id="8"><r n="81">&e;</r><r n="82">text</r></g>
<g id="9"><r n="91">&e;</r><r n="x92">text</r></g>
<g id="10"><r n="101">&e;</r><r n="102">text</r></g>
<g id="11"><r n="111">&e;</r><r n="112">text</r></g>
<g id="12"><r n="121">&e;</r><r n="x122">text</r></g>
<g id="13"><r n="131">&e;</r><r n="132">text</r></g>
<g id="14"><r n="141">&e;</r><r n="142">text</r></g>
<g id="15"><r n="151">&e;</r><r n="x152">text</r></g>
</d>
