<?xml version="1.0" encoding="utf-8"?>
<XTbML>
  <ContentClassification>
    <TableIdentity>309619737</TableIdentity>
    <ProviderDomain>unknown</ProviderDomain>
    <ProviderName>A release of format 1, from simulated data</ProviderName>
    <TableReference>simulated v1; Simulated from the Lee-Carter parameters of Huaraca Shag&#241;ay (2014), MIT</TableReference>
    <ContentType tc="84">Population Mortality</ContentType>
    <TableName>SIMULATED DATA. simulated v1: ecuador, female, period table of 2011</TableName>
    <TableDescription>SIMULATED DATA. simulated v1: ecuador, female, period table of 2011. A release of format 1, from simulated data</TableDescription>
    <Comments>SIMULATED DATA. One-year probabilities of death, central estimates. The last age is an open group, with q = 1. Made with lifetab 1.0.0; the release's report gives the method, the intervals and any warning.</Comments>
    <KeyWord>Aggregate</KeyWord>
  </ContentClassification>
  <Table>
    <MetaData>
      <ScalingFactor>0</ScalingFactor>
      <DataType tc="2">Floating Point</DataType>
      <Nation tc="0">Unknown</Nation>
      <TableDescription>SIMULATED DATA. Female, period table of 2011</TableDescription>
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
        <Y t="60">0.006531451765</Y>
        <Y t="61">0.006920251701</Y>
        <Y t="62">0.007332537311</Y>
        <Y t="63">0.0077937275</Y>
        <Y t="64">0.008358134847</Y>
        <Y t="65">0.009012129513</Y>
        <Y t="66">0.009740050875</Y>
        <Y t="67">0.01058415575</Y>
        <Y t="68">0.01158668691</Y>
        <Y t="69">0.01278437941</Y>
        <Y t="70">0.01414406344</Y>
        <Y t="71">0.01562449638</Y>
        <Y t="72">0.01725349546</Y>
        <Y t="73">0.01908733435</Y>
        <Y t="74">0.02117694347</Y>
        <Y t="75">0.02339888647</Y>
        <Y t="76">0.02556579439</Y>
        <Y t="77">0.02751885962</Y>
        <Y t="78">0.02969367462</Y>
        <Y t="79">0.03264634476</Y>
        <Y t="80">0.03699233041</Y>
        <Y t="81">0.04294227513</Y>
        <Y t="82">0.05070843612</Y>
        <Y t="83">0.06117866444</Y>
        <Y t="84">0.0746129931</Y>
        <Y t="85">0.08979273207</Y>
        <Y t="86">0.1048571585</Y>
        <Y t="87">0.1192794761</Y>
        <Y t="88">0.1330719464</Y>
        <Y t="89">0.1463345983</Y>
        <Y t="90">0.1594876496</Y>
        <Y t="91">0.1731023907</Y>
        <Y t="92">0.1896221399</Y>
        <Y t="93">0.2097255614</Y>
        <Y t="94">0.2338966995</Y>
        <Y t="95">0.2612820895</Y>
        <Y t="96">0.2856392073</Y>
        <Y t="97">0.3105276303</Y>
        <Y t="98">0.3356741778</Y>
        <Y t="99">0.3607941082</Y>
        <Y t="100">0.3856038798</Y>
        <Y t="101">0.4098337995</Y>
        <Y t="102">0.433239378</Y>
        <Y t="103">0.4556104154</Y>
        <Y t="104">0.4767771829</Y>
        <Y t="105">0.4966134642</Y>
        <Y t="106">0.5150366092</Y>
        <Y t="107">0.5320050489</Y>
        <Y t="108">0.5475139075</Y>
        <Y t="109">0.5615894087</Y>
        <Y t="110">1.0</Y>
      </Axis>
    </Values>
  </Table>
</XTbML>
