<?xml version="1.0" encoding="utf-8"?>
<XTbML>
  <ContentClassification>
    <TableIdentity>499663817</TableIdentity>
    <ProviderDomain>unknown</ProviderDomain>
    <ProviderName>A release of format 1, from simulated data</ProviderName>
    <TableReference>simulated v1; Simulated from the Lee-Carter parameters of Huaraca Shag&#241;ay (2014), MIT</TableReference>
    <ContentType tc="3">Generational Mortality</ContentType>
    <TableName>SIMULATED DATA. simulated v1: ecuador, female, projected period tables, 2012-2013</TableName>
    <TableDescription>SIMULATED DATA. simulated v1: ecuador, female, projected period tables, 2012-2013. A release of format 1, from simulated data</TableDescription>
    <Comments>SIMULATED DATA. One-year probabilities of death, central estimates. The last age is an open group, with q = 1. Made with lifetab 1.0.0; the release's report gives the method, the intervals and any warning.</Comments>
    <KeyWord>Aggregate</KeyWord>
  </ContentClassification>
  <Table>
    <MetaData>
      <ScalingFactor>0</ScalingFactor>
      <DataType tc="2">Floating Point</DataType>
      <Nation tc="0">Unknown</Nation>
      <TableDescription>SIMULATED DATA. Female, projected period tables, 2012-2013</TableDescription>
      <AxisDef id="Age">
        <ScaleType tc="3">Age</ScaleType>
        <AxisName>Age</AxisName>
        <MinScaleValue>60</MinScaleValue>
        <MaxScaleValue>110</MaxScaleValue>
        <Increment>1</Increment>
      </AxisDef>
      <AxisDef id="Year">
        <ScaleType tc="2">Ordinal Date</ScaleType>
        <AxisName>Year</AxisName>
        <MinScaleValue>2012</MinScaleValue>
        <MaxScaleValue>2013</MaxScaleValue>
        <Increment>1</Increment>
      </AxisDef>
    </MetaData>
    <Values>
      <Axis t="60">
        <Axis>
          <Y t="2012">0.00618032948</Y>
          <Y t="2013">0.006048909554</Y>
        </Axis>
      </Axis>
      <Axis t="61">
        <Axis>
          <Y t="2012">0.006572273909</Y>
          <Y t="2013">0.006433475208</Y>
        </Axis>
      </Axis>
      <Axis t="62">
        <Axis>
          <Y t="2012">0.007037675268</Y>
          <Y t="2013">0.006890081894</Y>
        </Axis>
      </Axis>
      <Axis t="63">
        <Axis>
          <Y t="2012">0.007540759562</Y>
          <Y t="2013">0.00738375741</Y>
        </Axis>
      </Axis>
      <Axis t="64">
        <Axis>
          <Y t="2012">0.008194568043</Y>
          <Y t="2013">0.008025266128</Y>
        </Axis>
      </Axis>
      <Axis t="65">
        <Axis>
          <Y t="2012">0.008979019548</Y>
          <Y t="2013">0.008795031562</Y>
        </Axis>
      </Axis>
      <Axis t="66">
        <Axis>
          <Y t="2012">0.00977538703</Y>
          <Y t="2013">0.009576821931</Y>
        </Axis>
      </Axis>
      <Axis t="67">
        <Axis>
          <Y t="2012">0.01063844989</Y>
          <Y t="2013">0.01042436449</Y>
        </Axis>
      </Axis>
      <Axis t="68">
        <Axis>
          <Y t="2012">0.01178384052</Y>
          <Y t="2013">0.01154910564</Y>
        </Axis>
      </Axis>
      <Axis t="69">
        <Axis>
          <Y t="2012">0.01294898169</Y>
          <Y t="2013">0.01269385945</Y>
        </Axis>
      </Axis>
      <Axis t="70">
        <Axis>
          <Y t="2012">0.0142343829</Y>
          <Y t="2013">0.01395727638</Y>
        </Axis>
      </Axis>
      <Axis t="71">
        <Axis>
          <Y t="2012">0.01566308466</Y>
          <Y t="2013">0.01536213639</Y>
        </Axis>
      </Axis>
      <Axis t="72">
        <Axis>
          <Y t="2012">0.01727041852</Y>
          <Y t="2013">0.01694334927</Y>
        </Axis>
      </Axis>
      <Axis t="73">
        <Axis>
          <Y t="2012">0.01886571691</Y>
          <Y t="2013">0.01851406285</Y>
        </Axis>
      </Axis>
      <Axis t="74">
        <Axis>
          <Y t="2012">0.02100361131</Y>
          <Y t="2013">0.02061895434</Y>
        </Axis>
      </Axis>
      <Axis t="75">
        <Axis>
          <Y t="2012">0.02322785876</Y>
          <Y t="2013">0.02281055906</Y>
        </Axis>
      </Axis>
      <Axis t="76">
        <Axis>
          <Y t="2012">0.02528654349</Y>
          <Y t="2013">0.02484156242</Y>
        </Axis>
      </Axis>
      <Axis t="77">
        <Axis>
          <Y t="2012">0.02688396622</Y>
          <Y t="2013">0.0264212411</Y>
        </Axis>
      </Axis>
      <Axis t="78">
        <Axis>
          <Y t="2012">0.02868328307</Y>
          <Y t="2013">0.02820131604</Y>
        </Axis>
      </Axis>
      <Axis t="79">
        <Axis>
          <Y t="2012">0.03156807889</Y>
          <Y t="2013">0.03105152993</Y>
        </Axis>
      </Axis>
      <Axis t="80">
        <Axis>
          <Y t="2012">0.03629726414</Y>
          <Y t="2013">0.03572069208</Y>
        </Axis>
      </Axis>
      <Axis t="81">
        <Axis>
          <Y t="2012">0.04235337808</Y>
          <Y t="2013">0.04170218944</Y>
        </Axis>
      </Axis>
      <Axis t="82">
        <Axis>
          <Y t="2012">0.0484688827</Y>
          <Y t="2013">0.0477493844</Y>
        </Axis>
      </Axis>
      <Axis t="83">
        <Axis>
          <Y t="2012">0.05952722475</Y>
          <Y t="2013">0.0586785125</Y>
        </Axis>
      </Axis>
      <Axis t="84">
        <Axis>
          <Y t="2012">0.07520693587</Y>
          <Y t="2013">0.07418251121</Y>
        </Axis>
      </Axis>
      <Axis t="85">
        <Axis>
          <Y t="2012">0.09219325467</Y>
          <Y t="2013">0.09099787449</Y>
        </Axis>
      </Axis>
      <Axis t="86">
        <Axis>
          <Y t="2012">0.1043037659</Y>
          <Y t="2013">0.1030168527</Y>
        </Axis>
      </Axis>
      <Axis t="87">
        <Axis>
          <Y t="2012">0.1170680935</Y>
          <Y t="2013">0.1156978905</Y>
        </Axis>
      </Axis>
      <Axis t="88">
        <Axis>
          <Y t="2012">0.1299648911</Y>
          <Y t="2013">0.1285256261</Y>
        </Axis>
      </Axis>
      <Axis t="89">
        <Axis>
          <Y t="2012">0.1431411401</Y>
          <Y t="2013">0.1416451222</Y>
        </Axis>
      </Axis>
      <Axis t="90">
        <Axis>
          <Y t="2012">0.154788537</Y>
          <Y t="2013">0.1532645794</Y>
        </Axis>
      </Axis>
      <Axis t="91">
        <Axis>
          <Y t="2012">0.1683769269</Y>
          <Y t="2013">0.1668215116</Y>
        </Axis>
      </Axis>
      <Axis t="92">
        <Axis>
          <Y t="2012">0.1865619617</Y>
          <Y t="2013">0.1849546255</Y>
        </Axis>
      </Axis>
      <Axis t="93">
        <Axis>
          <Y t="2012">0.2021971352</Y>
          <Y t="2013">0.2005769315</Y>
        </Axis>
      </Axis>
      <Axis t="94">
        <Axis>
          <Y t="2012">0.2207279566</Y>
          <Y t="2013">0.2190935801</Y>
        </Axis>
      </Axis>
      <Axis t="95">
        <Axis>
          <Y t="2012">0.2617687603</Y>
          <Y t="2013">0.2600565746</Y>
        </Axis>
      </Axis>
      <Axis t="96">
        <Axis>
          <Y t="2012">0.2866004554</Y>
          <Y t="2013">0.2849083567</Y>
        </Axis>
      </Axis>
      <Axis t="97">
        <Axis>
          <Y t="2012">0.3119727587</Y>
          <Y t="2013">0.310322531</Y>
        </Axis>
      </Axis>
      <Axis t="98">
        <Axis>
          <Y t="2012">0.3375960583</Y>
          <Y t="2013">0.3360083797</Y>
        </Axis>
      </Axis>
      <Axis t="99">
        <Axis>
          <Y t="2012">0.3631690719</Y>
          <Y t="2013">0.3616624975</Y>
        </Axis>
      </Axis>
      <Axis t="100">
        <Axis>
          <Y t="2012">0.3883928688</Y>
          <Y t="2013">0.3869829713</Y>
        </Axis>
      </Axis>
      <Axis t="101">
        <Axis>
          <Y t="2012">0.4129846619</Y>
          <Y t="2013">0.4116834127</Y>
        </Axis>
      </Axis>
      <Axis t="102">
        <Axis>
          <Y t="2012">0.4366900412</Y>
          <Y t="2013">0.4355054818</Y>
        </Axis>
      </Axis>
      <Axis t="103">
        <Axis>
          <Y t="2012">0.4592925724</Y>
          <Y t="2013">0.4582287857</Y>
        </Axis>
      </Axis>
      <Axis t="104">
        <Axis>
          <Y t="2012">0.4806200938</Y>
          <Y t="2013">0.4796774446</Y>
        </Axis>
      </Axis>
      <Axis t="105">
        <Axis>
          <Y t="2012">0.5005475074</Y>
          <Y t="2013">0.4997230969</Y>
        </Axis>
      </Axis>
      <Axis t="106">
        <Axis>
          <Y t="2012">0.5189962999</Y>
          <Y t="2013">0.5182845581</Y>
        </Axis>
      </Axis>
      <Axis t="107">
        <Axis>
          <Y t="2012">0.5359313496</Y>
          <Y t="2013">0.5353246923</Y>
        </Axis>
      </Axis>
      <Axis t="108">
        <Axis>
          <Y t="2012">0.5513557683</Y>
          <Y t="2013">0.5508452508</Y>
        </Axis>
      </Axis>
      <Axis t="109">
        <Axis>
          <Y t="2012">0.565304567</Y>
          <Y t="2013">0.5648804841</Y>
        </Axis>
      </Axis>
      <Axis t="110">
        <Axis>
          <Y t="2012">1.0</Y>
          <Y t="2013">1.0</Y>
        </Axis>
      </Axis>
    </Values>
  </Table>
</XTbML>
