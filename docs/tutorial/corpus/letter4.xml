<?xml version="1.0" encoding="UTF-8"?>
<FoLiA xmlns="http://ilk.uvt.nl/folia" xml:id="letter4" version="2.5.3">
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
      <t>All is very well.</t>
      <w xml:id="s1.w1">
        <t>All</t>
        <pos class="PRON"/>
        <lemma class="all"/>
      </w>
      <w xml:id="s1.w2">
        <t>is</t>
        <pos class="AUX"/>
        <lemma class="be"/>
      </w>
      <w xml:id="s1.w3" space="no">
        <t>well</t>
        <pos class="ADJ"/>
        <lemma class="well"/>
      </w>
      <w xml:id="s1.w4">
        <t>.</t>
        <pos class="PUNCT"/>
        <lemma class="."/>
      </w>
    </s>
  </text>
</FoLiA>
