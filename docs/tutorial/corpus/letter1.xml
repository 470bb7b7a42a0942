<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="letter1" version="2.0">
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
      <t>The ship has sailed.</t>
      <w xml:id="s1.w1">
        <t>The</t>
        <pos class="DET"/>
        <lemma class="the"/>
      </w>
      <w xml:id="s1.w2">
        <t>ship</t>
        <pos class="NOUN"/>
        <lemma class="ship"/>
      </w>
      <w xml:id="s1.w3">
        <t>has</t>
        <pos class="AUX"/>
        <lemma class="have"/>
      </w>
      <w xml:id="s1.w4" space="no">
        <t>sailed</t>
        <pos class="VERB"/>
        <lemma class="sail"/>
      </w>
      <w xml:id="s1.w5">
        <t>.</t>
        <pos class="PUNCT"/>
        <lemma class="."/>
      </w>
    </s>
  </text>
</FoLiA>
