<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="letter5" version="2.5.3">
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
      <t>Write soon.</t>
      <w xml:id="s1.w1">
        <t>Write</t>
        <pos class="VERB"/>
        <lemma class="write"/>
      </w>
      <w xml:id="s1.w2" space="no">
        <t>soon</t>
        <pos class="ADV"/>
      </w>
      <w xml:id="s1.w3">
        <t>.</t>
        <pos class="PUNCT"/>
        <lemma class="."/>
      </w>
    </s>
  </text>
</FoLiA>
