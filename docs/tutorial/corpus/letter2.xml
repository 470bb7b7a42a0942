<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="letter2" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <pos-annotation set="universal"/>
      <lemma-annotation set="lemmas"/>
    </annotations>
  </metadata>
  <text>
    <s xml:id="s1">
      <t>Send tea & sugar.</t>
      <w xml:id="s1.w1">
        <t>Send</t>
        <pos class="VERB"/>
        <lemma class="send"/>
      </w>
      <w xml:id="s1.w2">
        <t>tea</t>
        <pos class="NOUN"/>
        <lemma class="tea"/>
      </w>
      <w xml:id="s1.w3">
        <t>&amp;</t>
        <pos class="CCONJ"/>
        <lemma class="and"/>
      </w>
      <w xml:id="s1.w4" space="no">
        <t>sugar</t>
        <pos class="NOUN"/>
        <lemma class="sugar"/>
      </w>
      <w xml:id="s1.w5">
        <t>.</t>
        <pos class="PUNCT"/>
        <lemma class="."/>
      </w>
    </s>
  </text>
</FoLiA>
