<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="letter3" version="2.5.3">
  <metadata>
    <annotations>
      <text-annotation/>
      <sentence-annotation/>
      <token-annotation/>
      <pos-annotation set="universal"/>
      <lemma-annotation set="lemmas"/>
    </annotations>
  </metadata>
  <text>
    <s xml:id="s1">
      <t>We reached the harbour.</t>
      <w xml:id="s1.w1">
        <t>We</t>
        <pos class="PRON"/>
        <lemma class="we"/>
      </w>
      <w xml:id="s1.w2">
        <t>reached</t>
        <pos class="VERB"/>
        <lemma class="reach"/>
      </w>
      <w xml:id="s1.w3">
        <t>the</t>
        <pos class="DET"/>
        <lemma class="the"/>
      </w>
      <w xml:id="s1.w4" space="no">
        <t>harbor</t>
        <pos class="NOUN"/>
        <lemma class="harbor"/>
      </w>
      <w xml:id="s1.w5">
        <t>.</t>
        <pos class="PUNCT"/>
        <lemma class="."/>
      </w>
    </s>
  </text>
</FoLiA>
