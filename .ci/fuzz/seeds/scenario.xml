<?xml version="1.0"?>
<!DOCTYPE scenario SYSTEM "sipp.dtd">
<scenario name="é > b">
  <init><nop/></init>
  <!-- <send> -->
  <send retrans="500"><![CDATA[ INFO sip:a@b SIP/2.0 <recv> ]]></send>
  <recv response="100" optional="true"/>
  <recv request="BYE"><action><ereg regexp="><nop>" assign_to="a"/></action></recv>
  <label id="1"/><pause milliseconds="2"/><sendCmd/><timewait/>
</scenario>
