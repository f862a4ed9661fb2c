<?xml version="1.0" encoding="utf-8"?>
<XTbML>
  <ContentClassification>
    <TableIdentity>262684773</TableIdentity>
    <ProviderDomain>unknown</ProviderDomain>
    <ProviderName>A release of format 1, from simulated data</ProviderName>
    <TableReference>simulated v1; Simulated from the Lee-Carter parameters of Huaraca Shag&#241;ay (2014), MIT</TableReference>
    <ContentType tc="3">Generational Mortality</ContentType>
    <TableName>SIMULATED DATA. simulated v1: ecuador, female, cohorts born in 1950-1950</TableName>
    <TableDescription>SIMULATED DATA. simulated v1: ecuador, female, cohorts born in 1950-1950. A release of format 1, from simulated data</TableDescription>
    <Comments>SIMULATED DATA. One-year probabilities of death, central estimates. The last age is an open group, with q = 1. Made with lifetab 1.0.0; the release's report gives the method, the intervals and any warning.</Comments>
    <KeyWord>Aggregate</KeyWord>
  </ContentClassification>
  <Table>
    <MetaData>
      <ScalingFactor>0</ScalingFactor>
      <DataType tc="2">Floating Point</DataType>
      <Nation tc="0">Unknown</Nation>
      <TableDescription>SIMULATED DATA. Female, cohort born in 1950</TableDescription>
      <AxisDef id="Age">
        <ScaleType tc="3">Age</ScaleType>
        <AxisName>Age</AxisName>
        <MinScaleValue>60</MinScaleValue>
        <MaxScaleValue>110</MaxScaleValue>
        <Increment>1</Increment>
      </AxisDef>
    </MetaData>
    <Values>
      <Axis>
        <Y t="60">0.006499364932</Y>
        <Y t="61">0.006920251701</Y>
        <Y t="62">0.007037675268</Y>
        <Y t="63">0.00738375741</Y>
        <Y t="64">0.007859448232</Y>
        <Y t="65">0.008438240956</Y>
        <Y t="66">0.009004892986</Y>
        <Y t="67">0.009610042582</Y>
        <Y t="68">0.01044337614</Y>
        <Y t="69">0.01126470354</Y>
        <Y t="70">0.01216194769</Y>
        <Y t="71">0.01315232702</Y>
        <Y t="72">0.0142629311</Y>
        <Y t="73">0.01533596578</Y>
        <Y t="74">0.01682169817</Y>
        <Y t="75">0.0183457938</Y>
        <Y t="76">0.01971493316</Y>
        <Y t="77">0.02071191586</Y>
        <Y t="78">0.0218614391</Y>
        <Y t="79">0.02383451622</Y>
        <Y t="80">0.02719041822</Y>
        <Y t="81">0.03152710442</Y>
        <Y t="82">0.03590408231</Y>
        <Y t="83">0.04397710384</Y>
        <Y t="84">0.05553293765</Y>
        <Y t="85">0.06815817079</Y>
        <Y t="86">0.07726386674</Y>
        <Y t="87">0.08701418471</Y>
        <Y t="88">0.09704502364</Y>
        <Y t="89">0.1074935884</Y>
        <Y t="90">0.1170005562</Y>
        <Y t="91">0.128266835</Y>
        <Y t="92">0.1434642393</Y>
        <Y t="93">0.1570721224</Y>
        <Y t="94">0.1734595998</Y>
        <Y t="95">0.2101009898</Y>
        <Y t="96">0.2336248911</Y>
        <Y t="97">0.2584419781</Y>
        <Y t="98">0.2843197676</Y>
        <Y t="99">0.3109734029</Y>
        <Y t="100">0.3380760895</Y>
        <Y t="101">0.3652739304</Y>
        <Y t="102">0.3922038749</Y>
        <Y t="103">0.4185129151</Y>
        <Y t="104">0.4438764113</Y>
        <Y t="105">0.4680135638</Y>
        <Y t="106">0.4906985407</Y>
        <Y t="107">0.5117665016</Y>
        <Y t="108">0.5311145291</Y>
        <Y t="109">0.5486981389</Y>
        <Y t="110">1.0</Y>
      </Axis>
    </Values>
  </Table>
</XTbML>
