<?xml version="1.0"?>
<dolfin>
<mesh celltype="triangle" dim="2">
<vertices size="231">
<vertex index="0" x="0" y="0"/>
<vertex index="1" x="0.1" y="0"/>
<vertex index="2" x="0.2" y="0"/>
<vertex index="3" x="0.3" y="0"/>
<vertex index="4" x="0.4" y="0"/>
<vertex index="5" x="0.5" y="0"/>
<vertex index="6" x="0.6" y="0"/>
<vertex index="7" x="0.7" y="0"/>
<vertex index="8" x="0.8" y="0"/>
<vertex index="9" x="0.9" y="0"/>
<vertex index="10" x="1" y="0"/>
<vertex index="11" x="1.1" y="0"/>
<vertex index="12" x="1.2" y="0"/>
<vertex index="13" x="1.3" y="0"/>
<vertex index="14" x="1.4" y="0"/>
<vertex index="15" x="1.5" y="0"/>
<vertex index="16" x="1.6" y="0"/>
<vertex index="17" x="1.7" y="0"/>
<vertex index="18" x="1.8" y="0"/>
<vertex index="19" x="1.9" y="0"/>
<vertex index="20" x="2" y="0"/>
<vertex index="21" x="0" y="0.1"/>
<vertex index="22" x="0.1" y="0.1"/>
<vertex index="23" x="0.2" y="0.1"/>
<vertex index="24" x="0.3" y="0.1"/>
<vertex index="25" x="0.4" y="0.1"/>
<vertex index="26" x="0.5" y="0.1"/>
<vertex index="27" x="0.6" y="0.1"/>
<vertex index="28" x="0.7" y="0.1"/>
<vertex index="29" x="0.8" y="0.1"/>
<vertex index="30" x="0.9" y="0.1"/>
<vertex index="31" x="1" y="0.1"/>
<vertex index="32" x="1.1" y="0.1"/>
<vertex index="33" x="1.2" y="0.1"/>
<vertex index="34" x="1.3" y="0.1"/>
<vertex index="35" x="1.4" y="0.1"/>
<vertex index="36" x="1.5" y="0.1"/>
<vertex index="37" x="1.6" y="0.1"/>
<vertex index="38" x="1.7" y="0.1"/>
<vertex index="39" x="1.8" y="0.1"/>
<vertex index="40" x="1.9" y="0.1"/>
<vertex index="41" x="2" y="0.1"/>
<vertex index="42" x="0" y="0.2"/>
<vertex index="43" x="0.1" y="0.2"/>
<vertex index="44" x="0.2" y="0.2"/>
<vertex index="45" x="0.3" y="0.2"/>
<vertex index="46" x="0.4" y="0.2"/>
<vertex index="47" x="0.5" y="0.2"/>
<vertex index="48" x="0.6" y="0.2"/>
<vertex index="49" x="0.7" y="0.2"/>
<vertex index="50" x="0.8" y="0.2"/>
<vertex index="51" x="0.9" y="0.2"/>
<vertex index="52" x="1" y="0.2"/>
<vertex index="53" x="1.1" y="0.2"/>
<vertex index="54" x="1.2" y="0.2"/>
<vertex index="55" x="1.3" y="0.2"/>
<vertex index="56" x="1.4" y="0.2"/>
<vertex index="57" x="1.5" y="0.2"/>
<vertex index="58" x="1.6" y="0.2"/>
<vertex index="59" x="1.7" y="0.2"/>
<vertex index="60" x="1.8" y="0.2"/>
<vertex index="61" x="1.9" y="0.2"/>
<vertex index="62" x="2" y="0.2"/>
<vertex index="63" x="0" y="0.3"/>
<vertex index="64" x="0.1" y="0.3"/>
<vertex index="65" x="0.2" y="0.3"/>
<vertex index="66" x="0.3" y="0.3"/>
<vertex index="67" x="0.4" y="0.3"/>
<vertex index="68" x="0.5" y="0.3"/>
<vertex index="69" x="0.6" y="0.3"/>
<vertex index="70" x="0.7" y="0.3"/>
<vertex index="71" x="0.8" y="0.3"/>
<vertex index="72" x="0.9" y="0.3"/>
<vertex index="73" x="1" y="0.3"/>
<vertex index="74" x="1.1" y="0.3"/>
<vertex index="75" x="1.2" y="0.3"/>
<vertex index="76" x="1.3" y="0.3"/>
<vertex index="77" x="1.4" y="0.3"/>
<vertex index="78" x="1.5" y="0.3"/>
<vertex index="79" x="1.6" y="0.3"/>
<vertex index="80" x="1.7" y="0.3"/>
<vertex index="81" x="1.8" y="0.3"/>
<vertex index="82" x="1.9" y="0.3"/>
<vertex index="83" x="2" y="0.3"/>
<vertex index="84" x="0" y="0.4"/>
<vertex index="85" x="0.1" y="0.4"/>
<vertex index="86" x="0.2" y="0.4"/>
<vertex index="87" x="0.3" y="0.4"/>
<vertex index="88" x="0.4" y="0.4"/>
<vertex index="89" x="0.5" y="0.4"/>
<vertex index="90" x="0.6" y="0.4"/>
<vertex index="91" x="0.7" y="0.4"/>
<vertex index="92" x="0.8" y="0.4"/>
<vertex index="93" x="0.9" y="0.4"/>
<vertex index="94" x="1" y="0.4"/>
<vertex index="95" x="1.1" y="0.4"/>
<vertex index="96" x="1.2" y="0.4"/>
<vertex index="97" x="1.3" y="0.4"/>
<vertex index="98" x="1.4" y="0.4"/>
<vertex index="99" x="1.5" y="0.4"/>
<vertex index="100" x="1.6" y="0.4"/>
<vertex index="101" x="1.7" y="0.4"/>
<vertex index="102" x="1.8" y="0.4"/>
<vertex index="103" x="1.9" y="0.4"/>
<vertex index="104" x="2" y="0.4"/>
<vertex index="105" x="0" y="0.5"/>
<vertex index="106" x="0.1" y="0.5"/>
<vertex index="107" x="0.2" y="0.5"/>
<vertex index="108" x="0.3" y="0.5"/>
<vertex index="109" x="0.4" y="0.5"/>
<vertex index="110" x="0.5" y="0.5"/>
<vertex index="111" x="0.6" y="0.5"/>
<vertex index="112" x="0.7" y="0.5"/>
<vertex index="113" x="0.8" y="0.5"/>
<vertex index="114" x="0.9" y="0.5"/>
<vertex index="115" x="1" y="0.5"/>
<vertex index="116" x="1.1" y="0.5"/>
<vertex index="117" x="1.2" y="0.5"/>
<vertex index="118" x="1.3" y="0.5"/>
<vertex index="119" x="1.4" y="0.5"/>
<vertex index="120" x="1.5" y="0.5"/>
<vertex index="121" x="1.6" y="0.5"/>
<vertex index="122" x="1.7" y="0.5"/>
<vertex index="123" x="1.8" y="0.5"/>
<vertex index="124" x="1.9" y="0.5"/>
<vertex index="125" x="2" y="0.5"/>
<vertex index="126" x="0" y="0.6"/>
<vertex index="127" x="0.1" y="0.6"/>
<vertex index="128" x="0.2" y="0.6"/>
<vertex index="129" x="0.3" y="0.6"/>
<vertex index="130" x="0.4" y="0.6"/>
<vertex index="131" x="0.5" y="0.6"/>
<vertex index="132" x="0.6" y="0.6"/>
<vertex index="133" x="0.7" y="0.6"/>
<vertex index="134" x="0.8" y="0.6"/>
<vertex index="135" x="0.9" y="0.6"/>
<vertex index="136" x="1" y="0.6"/>
<vertex index="137" x="1.1" y="0.6"/>
<vertex index="138" x="1.2" y="0.6"/>
<vertex index="139" x="1.3" y="0.6"/>
<vertex index="140" x="1.4" y="0.6"/>
<vertex index="141" x="1.5" y="0.6"/>
<vertex index="142" x="1.6" y="0.6"/>
<vertex index="143" x="1.7" y="0.6"/>
<vertex index="144" x="1.8" y="0.6"/>
<vertex index="145" x="1.9" y="0.6"/>
<vertex index="146" x="2" y="0.6"/>
<vertex index="147" x="0" y="0.7"/>
<vertex index="148" x="0.1" y="0.7"/>
<vertex index="149" x="0.2" y="0.7"/>
<vertex index="150" x="0.3" y="0.7"/>
<vertex index="151" x="0.4" y="0.7"/>
<vertex index="152" x="0.5" y="0.7"/>
<vertex index="153" x="0.6" y="0.7"/>
<vertex index="154" x="0.7" y="0.7"/>
<vertex index="155" x="0.8" y="0.7"/>
<vertex index="156" x="0.9" y="0.7"/>
<vertex index="157" x="1" y="0.7"/>
<vertex index="158" x="1.1" y="0.7"/>
<vertex index="159" x="1.2" y="0.7"/>
<vertex index="160" x="1.3" y="0.7"/>
<vertex index="161" x="1.4" y="0.7"/>
<vertex index="162" x="1.5" y="0.7"/>
<vertex index="163" x="1.6" y="0.7"/>
<vertex index="164" x="1.7" y="0.7"/>
<vertex index="165" x="1.8" y="0.7"/>
<vertex index="166" x="1.9" y="0.7"/>
<vertex index="167" x="2" y="0.7"/>
<vertex index="168" x="0" y="0.8"/>
<vertex index="169" x="0.1" y="0.8"/>
<vertex index="170" x="0.2" y="0.8"/>
<vertex index="171" x="0.3" y="0.8"/>
<vertex index="172" x="0.4" y="0.8"/>
<vertex index="173" x="0.5" y="0.8"/>
<vertex index="174" x="0.6" y="0.8"/>
<vertex index="175" x="0.7" y="0.8"/>
<vertex index="176" x="0.8" y="0.8"/>
<vertex index="177" x="0.9" y="0.8"/>
<vertex index="178" x="1" y="0.8"/>
<vertex index="179" x="1.1" y="0.8"/>
<vertex index="180" x="1.2" y="0.8"/>
<vertex index="181" x="1.3" y="0.8"/>
<vertex index="182" x="1.4" y="0.8"/>
<vertex index="183" x="1.5" y="0.8"/>
<vertex index="184" x="1.6" y="0.8"/>
<vertex index="185" x="1.7" y="0.8"/>
<vertex index="186" x="1.8" y="0.8"/>
<vertex index="187" x="1.9" y="0.8"/>
<vertex index="188" x="2" y="0.8"/>
<vertex index="189" x="0" y="0.9"/>
<vertex index="190" x="0.1" y="0.9"/>
<vertex index="191" x="0.2" y="0.9"/>
<vertex index="192" x="0.3" y="0.9"/>
<vertex index="193" x="0.4" y="0.9"/>
<vertex index="194" x="0.5" y="0.9"/>
<vertex index="195" x="0.6" y="0.9"/>
<vertex index="196" x="0.7" y="0.9"/>
<vertex index="197" x="0.8" y="0.9"/>
<vertex index="198" x="0.9" y="0.9"/>
<vertex index="199" x="1" y="0.9"/>
<vertex index="200" x="1.1" y="0.9"/>
<vertex index="201" x="1.2" y="0.9"/>
<vertex index="202" x="1.3" y="0.9"/>
<vertex index="203" x="1.4" y="0.9"/>
<vertex index="204" x="1.5" y="0.9"/>
<vertex index="205" x="1.6" y="0.9"/>
<vertex index="206" x="1.7" y="0.9"/>
<vertex index="207" x="1.8" y="0.9"/>
<vertex index="208" x="1.9" y="0.9"/>
<vertex index="209" x="2" y="0.9"/>
<vertex index="210" x="0" y="1"/>
<vertex index="211" x="0.1" y="1"/>
<vertex index="212" x="0.2" y="1"/>
<vertex index="213" x="0.3" y="1"/>
<vertex index="214" x="0.4" y="1"/>
<vertex index="215" x="0.5" y="1"/>
<vertex index="216" x="0.6" y="1"/>
<vertex index="217" x="0.7" y="1"/>
<vertex index="218" x="0.8" y="1"/>
<vertex index="219" x="0.9" y="1"/>
<vertex index="220" x="1" y="1"/>
<vertex index="221" x="1.1" y="1"/>
<vertex index="222" x="1.2" y="1"/>
<vertex index="223" x="1.3" y="1"/>
<vertex index="224" x="1.4" y="1"/>
<vertex index="225" x="1.5" y="1"/>
<vertex index="226" x="1.6" y="1"/>
<vertex index="227" x="1.7" y="1"/>
<vertex index="228" x="1.8" y="1"/>
<vertex index="229" x="1.9" y="1"/>
<vertex index="230" x="2" y="1"/>
</vertices>
<cells size="400">
<triangle index="0" v0="0" v1="1" v2="22"/>
<triangle index="1" v0="0" v1="21" v2="22"/>
<triangle index="2" v0="1" v1="2" v2="23"/>
<triangle index="3" v0="1" v1="22" v2="23"/>
<triangle index="4" v0="2" v1="3" v2="24"/>
<triangle index="5" v0="2" v1="23" v2="24"/>
<triangle index="6" v0="3" v1="4" v2="25"/>
<triangle index="7" v0="3" v1="24" v2="25"/>
<triangle index="8" v0="4" v1="5" v2="26"/>
<triangle index="9" v0="4" v1="25" v2="26"/>
<triangle index="10" v0="5" v1="6" v2="27"/>
<triangle index="11" v0="5" v1="26" v2="27"/>
<triangle index="12" v0="6" v1="7" v2="28"/>
<triangle index="13" v0="6" v1="27" v2="28"/>
<triangle index="14" v0="7" v1="8" v2="29"/>
<triangle index="15" v0="7" v1="28" v2="29"/>
<triangle index="16" v0="8" v1="9" v2="30"/>
<triangle index="17" v0="8" v1="29" v2="30"/>
<triangle index="18" v0="9" v1="10" v2="31"/>
<triangle index="19" v0="9" v1="30" v2="31"/>
<triangle index="20" v0="10" v1="11" v2="32"/>
<triangle index="21" v0="10" v1="31" v2="32"/>
<triangle index="22" v0="11" v1="12" v2="33"/>
<triangle index="23" v0="11" v1="32" v2="33"/>
<triangle index="24" v0="12" v1="13" v2="34"/>
<triangle index="25" v0="12" v1="33" v2="34"/>
<triangle index="26" v0="13" v1="14" v2="35"/>
<triangle index="27" v0="13" v1="34" v2="35"/>
<triangle index="28" v0="14" v1="15" v2="36"/>
<triangle index="29" v0="14" v1="35" v2="36"/>
<triangle index="30" v0="15" v1="16" v2="37"/>
<triangle index="31" v0="15" v1="36" v2="37"/>
<triangle index="32" v0="16" v1="17" v2="38"/>
<triangle index="33" v0="16" v1="37" v2="38"/>
<triangle index="34" v0="17" v1="18" v2="39"/>
<triangle index="35" v0="17" v1="38" v2="39"/>
<triangle index="36" v0="18" v1="19" v2="40"/>
<triangle index="37" v0="18" v1="39" v2="40"/>
<triangle index="38" v0="19" v1="20" v2="41"/>
<triangle index="39" v0="19" v1="40" v2="41"/>
<triangle index="40" v0="21" v1="22" v2="43"/>
<triangle index="41" v0="21" v1="42" v2="43"/>
<triangle index="42" v0="22" v1="23" v2="44"/>
<triangle index="43" v0="22" v1="43" v2="44"/>
<triangle index="44" v0="23" v1="24" v2="45"/>
<triangle index="45" v0="23" v1="44" v2="45"/>
<triangle index="46" v0="24" v1="25" v2="46"/>
<triangle index="47" v0="24" v1="45" v2="46"/>
<triangle index="48" v0="25" v1="26" v2="47"/>
<triangle index="49" v0="25" v1="46" v2="47"/>
<triangle index="50" v0="26" v1="27" v2="48"/>
<triangle index="51" v0="26" v1="47" v2="48"/>
<triangle index="52" v0="27" v1="28" v2="49"/>
<triangle index="53" v0="27" v1="48" v2="49"/>
<triangle index="54" v0="28" v1="29" v2="50"/>
<triangle index="55" v0="28" v1="49" v2="50"/>
<triangle index="56" v0="29" v1="30" v2="51"/>
<triangle index="57" v0="29" v1="50" v2="51"/>
<triangle index="58" v0="30" v1="31" v2="52"/>
<triangle index="59" v0="30" v1="51" v2="52"/>
<triangle index="60" v0="31" v1="32" v2="53"/>
<triangle index="61" v0="31" v1="52" v2="53"/>
<triangle index="62" v0="32" v1="33" v2="54"/>
<triangle index="63" v0="32" v1="53" v2="54"/>
<triangle index="64" v0="33" v1="34" v2="55"/>
<triangle index="65" v0="33" v1="54" v2="55"/>
<triangle index="66" v0="34" v1="35" v2="56"/>
<triangle index="67" v0="34" v1="55" v2="56"/>
<triangle index="68" v0="35" v1="36" v2="57"/>
<triangle index="69" v0="35" v1="56" v2="57"/>
<triangle index="70" v0="36" v1="37" v2="58"/>
<triangle index="71" v0="36" v1="57" v2="58"/>
<triangle index="72" v0="37" v1="38" v2="59"/>
<triangle index="73" v0="37" v1="58" v2="59"/>
<triangle index="74" v0="38" v1="39" v2="60"/>
<triangle index="75" v0="38" v1="59" v2="60"/>
<triangle index="76" v0="39" v1="40" v2="61"/>
<triangle index="77" v0="39" v1="60" v2="61"/>
<triangle index="78" v0="40" v1="41" v2="62"/>
<triangle index="79" v0="40" v1="61" v2="62"/>
<triangle index="80" v0="42" v1="43" v2="64"/>
<triangle index="81" v0="42" v1="63" v2="64"/>
<triangle index="82" v0="43" v1="44" v2="65"/>
<triangle index="83" v0="43" v1="64" v2="65"/>
<triangle index="84" v0="44" v1="45" v2="66"/>
<triangle index="85" v0="44" v1="65" v2="66"/>
<triangle index="86" v0="45" v1="46" v2="67"/>
<triangle index="87" v0="45" v1="66" v2="67"/>
<triangle index="88" v0="46" v1="47" v2="68"/>
<triangle index="89" v0="46" v1="67" v2="68"/>
<triangle index="90" v0="47" v1="48" v2="69"/>
<triangle index="91" v0="47" v1="68" v2="69"/>
<triangle index="92" v0="48" v1="49" v2="70"/>
<triangle index="93" v0="48" v1="69" v2="70"/>
<triangle index="94" v0="49" v1="50" v2="71"/>
<triangle index="95" v0="49" v1="70" v2="71"/>
<triangle index="96" v0="50" v1="51" v2="72"/>
<triangle index="97" v0="50" v1="71" v2="72"/>
<triangle index="98" v0="51" v1="52" v2="73"/>
<triangle index="99" v0="51" v1="72" v2="73"/>
<triangle index="100" v0="52" v1="53" v2="74"/>
<triangle index="101" v0="52" v1="73" v2="74"/>
<triangle index="102" v0="53" v1="54" v2="75"/>
<triangle index="103" v0="53" v1="74" v2="75"/>
<triangle index="104" v0="54" v1="55" v2="76"/>
<triangle index="105" v0="54" v1="75" v2="76"/>
<triangle index="106" v0="55" v1="56" v2="77"/>
<triangle index="107" v0="55" v1="76" v2="77"/>
<triangle index="108" v0="56" v1="57" v2="78"/>
<triangle index="109" v0="56" v1="77" v2="78"/>
<triangle index="110" v0="57" v1="58" v2="79"/>
<triangle index="111" v0="57" v1="78" v2="79"/>
<triangle index="112" v0="58" v1="59" v2="80"/>
<triangle index="113" v0="58" v1="79" v2="80"/>
<triangle index="114" v0="59" v1="60" v2="81"/>
<triangle index="115" v0="59" v1="80" v2="81"/>
<triangle index="116" v0="60" v1="61" v2="82"/>
<triangle index="117" v0="60" v1="81" v2="82"/>
<triangle index="118" v0="61" v1="62" v2="83"/>
<triangle index="119" v0="61" v1="82" v2="83"/>
<triangle index="120" v0="63" v1="64" v2="85"/>
<triangle index="121" v0="63" v1="84" v2="85"/>
<triangle index="122" v0="64" v1="65" v2="86"/>
<triangle index="123" v0="64" v1="85" v2="86"/>
<triangle index="124" v0="65" v1="66" v2="87"/>
<triangle index="125" v0="65" v1="86" v2="87"/>
<triangle index="126" v0="66" v1="67" v2="88"/>
<triangle index="127" v0="66" v1="87" v2="88"/>
<triangle index="128" v0="67" v1="68" v2="89"/>
<triangle index="129" v0="67" v1="88" v2="89"/>
<triangle index="130" v0="68" v1="69" v2="90"/>
<triangle index="131" v0="68" v1="89" v2="90"/>
<triangle index="132" v0="69" v1="70" v2="91"/>
<triangle index="133" v0="69" v1="90" v2="91"/>
<triangle index="134" v0="70" v1="71" v2="92"/>
<triangle index="135" v0="70" v1="91" v2="92"/>
<triangle index="136" v0="71" v1="72" v2="93"/>
<triangle index="137" v0="71" v1="92" v2="93"/>
<triangle index="138" v0="72" v1="73" v2="94"/>
<triangle index="139" v0="72" v1="93" v2="94"/>
<triangle index="140" v0="73" v1="74" v2="95"/>
<triangle index="141" v0="73" v1="94" v2="95"/>
<triangle index="142" v0="74" v1="75" v2="96"/>
<triangle index="143" v0="74" v1="95" v2="96"/>
<triangle index="144" v0="75" v1="76" v2="97"/>
<triangle index="145" v0="75" v1="96" v2="97"/>
<triangle index="146" v0="76" v1="77" v2="98"/>
<triangle index="147" v0="76" v1="97" v2="98"/>
<triangle index="148" v0="77" v1="78" v2="99"/>
<triangle index="149" v0="77" v1="98" v2="99"/>
<triangle index="150" v0="78" v1="79" v2="100"/>
<triangle index="151" v0="78" v1="99" v2="100"/>
<triangle index="152" v0="79" v1="80" v2="101"/>
<triangle index="153" v0="79" v1="100" v2="101"/>
<triangle index="154" v0="80" v1="81" v2="102"/>
<triangle index="155" v0="80" v1="101" v2="102"/>
<triangle index="156" v0="81" v1="82" v2="103"/>
<triangle index="157" v0="81" v1="102" v2="103"/>
<triangle index="158" v0="82" v1="83" v2="104"/>
<triangle index="159" v0="82" v1="103" v2="104"/>
<triangle index="160" v0="84" v1="85" v2="106"/>
<triangle index="161" v0="84" v1="105" v2="106"/>
<triangle index="162" v0="85" v1="86" v2="107"/>
<triangle index="163" v0="85" v1="106" v2="107"/>
<triangle index="164" v0="86" v1="87" v2="108"/>
<triangle index="165" v0="86" v1="107" v2="108"/>
<triangle index="166" v0="87" v1="88" v2="109"/>
<triangle index="167" v0="87" v1="108" v2="109"/>
<triangle index="168" v0="88" v1="89" v2="110"/>
<triangle index="169" v0="88" v1="109" v2="110"/>
<triangle index="170" v0="89" v1="90" v2="111"/>
<triangle index="171" v0="89" v1="110" v2="111"/>
<triangle index="172" v0="90" v1="91" v2="112"/>
<triangle index="173" v0="90" v1="111" v2="112"/>
<triangle index="174" v0="91" v1="92" v2="113"/>
<triangle index="175" v0="91" v1="112" v2="113"/>
<triangle index="176" v0="92" v1="93" v2="114"/>
<triangle index="177" v0="92" v1="113" v2="114"/>
<triangle index="178" v0="93" v1="94" v2="115"/>
<triangle index="179" v0="93" v1="114" v2="115"/>
<triangle index="180" v0="94" v1="95" v2="116"/>
<triangle index="181" v0="94" v1="115" v2="116"/>
<triangle index="182" v0="95" v1="96" v2="117"/>
<triangle index="183" v0="95" v1="116" v2="117"/>
<triangle index="184" v0="96" v1="97" v2="118"/>
<triangle index="185" v0="96" v1="117" v2="118"/>
<triangle index="186" v0="97" v1="98" v2="119"/>
<triangle index="187" v0="97" v1="118" v2="119"/>
<triangle index="188" v0="98" v1="99" v2="120"/>
<triangle index="189" v0="98" v1="119" v2="120"/>
<triangle index="190" v0="99" v1="100" v2="121"/>
<triangle index="191" v0="99" v1="120" v2="121"/>
<triangle index="192" v0="100" v1="101" v2="122"/>
<triangle index="193" v0="100" v1="121" v2="122"/>
<triangle index="194" v0="101" v1="102" v2="123"/>
<triangle index="195" v0="101" v1="122" v2="123"/>
<triangle index="196" v0="102" v1="103" v2="124"/>
<triangle index="197" v0="102" v1="123" v2="124"/>
<triangle index="198" v0="103" v1="104" v2="125"/>
<triangle index="199" v0="103" v1="124" v2="125"/>
<triangle index="200" v0="105" v1="106" v2="127"/>
<triangle index="201" v0="105" v1="126" v2="127"/>
<triangle index="202" v0="106" v1="107" v2="128"/>
<triangle index="203" v0="106" v1="127" v2="128"/>
<triangle index="204" v0="107" v1="108" v2="129"/>
<triangle index="205" v0="107" v1="128" v2="129"/>
<triangle index="206" v0="108" v1="109" v2="130"/>
<triangle index="207" v0="108" v1="129" v2="130"/>
<triangle index="208" v0="109" v1="110" v2="131"/>
<triangle index="209" v0="109" v1="130" v2="131"/>
<triangle index="210" v0="110" v1="111" v2="132"/>
<triangle index="211" v0="110" v1="131" v2="132"/>
<triangle index="212" v0="111" v1="112" v2="133"/>
<triangle index="213" v0="111" v1="132" v2="133"/>
<triangle index="214" v0="112" v1="113" v2="134"/>
<triangle index="215" v0="112" v1="133" v2="134"/>
<triangle index="216" v0="113" v1="114" v2="135"/>
<triangle index="217" v0="113" v1="134" v2="135"/>
<triangle index="218" v0="114" v1="115" v2="136"/>
<triangle index="219" v0="114" v1="135" v2="136"/>
<triangle index="220" v0="115" v1="116" v2="137"/>
<triangle index="221" v0="115" v1="136" v2="137"/>
<triangle index="222" v0="116" v1="117" v2="138"/>
<triangle index="223" v0="116" v1="137" v2="138"/>
<triangle index="224" v0="117" v1="118" v2="139"/>
<triangle index="225" v0="117" v1="138" v2="139"/>
<triangle index="226" v0="118" v1="119" v2="140"/>
<triangle index="227" v0="118" v1="139" v2="140"/>
<triangle index="228" v0="119" v1="120" v2="141"/>
<triangle index="229" v0="119" v1="140" v2="141"/>
<triangle index="230" v0="120" v1="121" v2="142"/>
<triangle index="231" v0="120" v1="141" v2="142"/>
<triangle index="232" v0="121" v1="122" v2="143"/>
<triangle index="233" v0="121" v1="142" v2="143"/>
<triangle index="234" v0="122" v1="123" v2="144"/>
<triangle index="235" v0="122" v1="143" v2="144"/>
<triangle index="236" v0="123" v1="124" v2="145"/>
<triangle index="237" v0="123" v1="144" v2="145"/>
<triangle index="238" v0="124" v1="125" v2="146"/>
<triangle index="239" v0="124" v1="145" v2="146"/>
<triangle index="240" v0="126" v1="127" v2="148"/>
<triangle index="241" v0="126" v1="147" v2="148"/>
<triangle index="242" v0="127" v1="128" v2="149"/>
<triangle index="243" v0="127" v1="148" v2="149"/>
<triangle index="244" v0="128" v1="129" v2="150"/>
<triangle index="245" v0="128" v1="149" v2="150"/>
<triangle index="246" v0="129" v1="130" v2="151"/>
<triangle index="247" v0="129" v1="150" v2="151"/>
<triangle index="248" v0="130" v1="131" v2="152"/>
<triangle index="249" v0="130" v1="151" v2="152"/>
<triangle index="250" v0="131" v1="132" v2="153"/>
<triangle index="251" v0="131" v1="152" v2="153"/>
<triangle index="252" v0="132" v1="133" v2="154"/>
<triangle index="253" v0="132" v1="153" v2="154"/>
<triangle index="254" v0="133" v1="134" v2="155"/>
<triangle index="255" v0="133" v1="154" v2="155"/>
<triangle index="256" v0="134" v1="135" v2="156"/>
<triangle index="257" v0="134" v1="155" v2="156"/>
<triangle index="258" v0="135" v1="136" v2="157"/>
<triangle index="259" v0="135" v1="156" v2="157"/>
<triangle index="260" v0="136" v1="137" v2="158"/>
<triangle index="261" v0="136" v1="157" v2="158"/>
<triangle index="262" v0="137" v1="138" v2="159"/>
<triangle index="263" v0="137" v1="158" v2="159"/>
<triangle index="264" v0="138" v1="139" v2="160"/>
<triangle index="265" v0="138" v1="159" v2="160"/>
<triangle index="266" v0="139" v1="140" v2="161"/>
<triangle index="267" v0="139" v1="160" v2="161"/>
<triangle index="268" v0="140" v1="141" v2="162"/>
<triangle index="269" v0="140" v1="161" v2="162"/>
<triangle index="270" v0="141" v1="142" v2="163"/>
<triangle index="271" v0="141" v1="162" v2="163"/>
<triangle index="272" v0="142" v1="143" v2="164"/>
<triangle index="273" v0="142" v1="163" v2="164"/>
<triangle index="274" v0="143" v1="144" v2="165"/>
<triangle index="275" v0="143" v1="164" v2="165"/>
<triangle index="276" v0="144" v1="145" v2="166"/>
<triangle index="277" v0="144" v1="165" v2="166"/>
<triangle index="278" v0="145" v1="146" v2="167"/>
<triangle index="279" v0="145" v1="166" v2="167"/>
<triangle index="280" v0="147" v1="148" v2="169"/>
<triangle index="281" v0="147" v1="168" v2="169"/>
<triangle index="282" v0="148" v1="149" v2="170"/>
<triangle index="283" v0="148" v1="169" v2="170"/>
<triangle index="284" v0="149" v1="150" v2="171"/>
<triangle index="285" v0="149" v1="170" v2="171"/>
<triangle index="286" v0="150" v1="151" v2="172"/>
<triangle index="287" v0="150" v1="171" v2="172"/>
<triangle index="288" v0="151" v1="152" v2="173"/>
<triangle index="289" v0="151" v1="172" v2="173"/>
<triangle index="290" v0="152" v1="153" v2="174"/>
<triangle index="291" v0="152" v1="173" v2="174"/>
<triangle index="292" v0="153" v1="154" v2="175"/>
<triangle index="293" v0="153" v1="174" v2="175"/>
<triangle index="294" v0="154" v1="155" v2="176"/>
<triangle index="295" v0="154" v1="175" v2="176"/>
<triangle index="296" v0="155" v1="156" v2="177"/>
<triangle index="297" v0="155" v1="176" v2="177"/>
<triangle index="298" v0="156" v1="157" v2="178"/>
<triangle index="299" v0="156" v1="177" v2="178"/>
<triangle index="300" v0="157" v1="158" v2="179"/>
<triangle index="301" v0="157" v1="178" v2="179"/>
<triangle index="302" v0="158" v1="159" v2="180"/>
<triangle index="303" v0="158" v1="179" v2="180"/>
<triangle index="304" v0="159" v1="160" v2="181"/>
<triangle index="305" v0="159" v1="180" v2="181"/>
<triangle index="306" v0="160" v1="161" v2="182"/>
<triangle index="307" v0="160" v1="181" v2="182"/>
<triangle index="308" v0="161" v1="162" v2="183"/>
<triangle index="309" v0="161" v1="182" v2="183"/>
<triangle index="310" v0="162" v1="163" v2="184"/>
<triangle index="311" v0="162" v1="183" v2="184"/>
<triangle index="312" v0="163" v1="164" v2="185"/>
<triangle index="313" v0="163" v1="184" v2="185"/>
<triangle index="314" v0="164" v1="165" v2="186"/>
<triangle index="315" v0="164" v1="185" v2="186"/>
<triangle index="316" v0="165" v1="166" v2="187"/>
<triangle index="317" v0="165" v1="186" v2="187"/>
<triangle index="318" v0="166" v1="167" v2="188"/>
<triangle index="319" v0="166" v1="187" v2="188"/>
<triangle index="320" v0="168" v1="169" v2="190"/>
<triangle index="321" v0="168" v1="189" v2="190"/>
<triangle index="322" v0="169" v1="170" v2="191"/>
<triangle index="323" v0="169" v1="190" v2="191"/>
<triangle index="324" v0="170" v1="171" v2="192"/>
<triangle index="325" v0="170" v1="191" v2="192"/>
<triangle index="326" v0="171" v1="172" v2="193"/>
<triangle index="327" v0="171" v1="192" v2="193"/>
<triangle index="328" v0="172" v1="173" v2="194"/>
<triangle index="329" v0="172" v1="193" v2="194"/>
<triangle index="330" v0="173" v1="174" v2="195"/>
<triangle index="331" v0="173" v1="194" v2="195"/>
<triangle index="332" v0="174" v1="175" v2="196"/>
<triangle index="333" v0="174" v1="195" v2="196"/>
<triangle index="334" v0="175" v1="176" v2="197"/>
<triangle index="335" v0="175" v1="196" v2="197"/>
<triangle index="336" v0="176" v1="177" v2="198"/>
<triangle index="337" v0="176" v1="197" v2="198"/>
<triangle index="338" v0="177" v1="178" v2="199"/>
<triangle index="339" v0="177" v1="198" v2="199"/>
<triangle index="340" v0="178" v1="179" v2="200"/>
<triangle index="341" v0="178" v1="199" v2="200"/>
<triangle index="342" v0="179" v1="180" v2="201"/>
<triangle index="343" v0="179" v1="200" v2="201"/>
<triangle index="344" v0="180" v1="181" v2="202"/>
<triangle index="345" v0="180" v1="201" v2="202"/>
<triangle index="346" v0="181" v1="182" v2="203"/>
<triangle index="347" v0="181" v1="202" v2="203"/>
<triangle index="348" v0="182" v1="183" v2="204"/>
<triangle index="349" v0="182" v1="203" v2="204"/>
<triangle index="350" v0="183" v1="184" v2="205"/>
<triangle index="351" v0="183" v1="204" v2="205"/>
<triangle index="352" v0="184" v1="185" v2="206"/>
<triangle index="353" v0="184" v1="205" v2="206"/>
<triangle index="354" v0="185" v1="186" v2="207"/>
<triangle index="355" v0="185" v1="206" v2="207"/>
<triangle index="356" v0="186" v1="187" v2="208"/>
<triangle index="357" v0="186" v1="207" v2="208"/>
<triangle index="358" v0="187" v1="188" v2="209"/>
<triangle index="359" v0="187" v1="208" v2="209"/>
<triangle index="360" v0="189" v1="190" v2="211"/>
<triangle index="361" v0="189" v1="210" v2="211"/>
<triangle index="362" v0="190" v1="191" v2="212"/>
<triangle index="363" v0="190" v1="211" v2="212"/>
<triangle index="364" v0="191" v1="192" v2="213"/>
<triangle index="365" v0="191" v1="212" v2="213"/>
<triangle index="366" v0="192" v1="193" v2="214"/>
<triangle index="367" v0="192" v1="213" v2="214"/>
<triangle index="368" v0="193" v1="194" v2="215"/>
<triangle index="369" v0="193" v1="214" v2="215"/>
<triangle index="370" v0="194" v1="195" v2="216"/>
<triangle index="371" v0="194" v1="215" v2="216"/>
<triangle index="372" v0="195" v1="196" v2="217"/>
<triangle index="373" v0="195" v1="216" v2="217"/>
<triangle index="374" v0="196" v1="197" v2="218"/>
<triangle index="375" v0="196" v1="217" v2="218"/>
<triangle index="376" v0="197" v1="198" v2="219"/>
<triangle index="377" v0="197" v1="218" v2="219"/>
<triangle index="378" v0="198" v1="199" v2="220"/>
<triangle index="379" v0="198" v1="219" v2="220"/>
<triangle index="380" v0="199" v1="200" v2="221"/>
<triangle index="381" v0="199" v1="220" v2="221"/>
<triangle index="382" v0="200" v1="201" v2="222"/>
<triangle index="383" v0="200" v1="221" v2="222"/>
<triangle index="384" v0="201" v1="202" v2="223"/>
<triangle index="385" v0="201" v1="222" v2="223"/>
<triangle index="386" v0="202" v1="203" v2="224"/>
<triangle index="387" v0="202" v1="223" v2="224"/>
<triangle index="388" v0="203" v1="204" v2="225"/>
<triangle index="389" v0="203" v1="224" v2="225"/>
<triangle index="390" v0="204" v1="205" v2="226"/>
<triangle index="391" v0="204" v1="225" v2="226"/>
<triangle index="392" v0="205" v1="206" v2="227"/>
<triangle index="393" v0="205" v1="226" v2="227"/>
<triangle index="394" v0="206" v1="207" v2="228"/>
<triangle index="395" v0="206" v1="227" v2="228"/>
<triangle index="396" v0="207" v1="208" v2="229"/>
<triangle index="397" v0="207" v1="228" v2="229"/>
<triangle index="398" v0="208" v1="209" v2="230"/>
<triangle index="399" v0="208" v1="229" v2="230"/>
</cells>
</mesh>
</dolfin>
