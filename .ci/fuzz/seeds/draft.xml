<scenario><recv request="INVITE" next="a" test="v"><action><ereg regexp="X-A: (b|c)+" assign_to="v"/>
<ereg search_in="hdr" header="From:" regexp="[a-z]@" check_it="true" occurrence="1"/></action></recv>
<label id="b"/><send retrans="1"><![CDATA[SIP/2.0 200 OK
[last_CSeq:]]]></send><recv request="ACK" optional="true" timeout="9" ontimeout="a"/><recv request="BYE"/>
<nop next="b" test="m"><action><add assign_to="n" value="1"/><test assign_to="m" variable="n" compare="less_than" value="4"/></action></nop>
<label id="a"/><send><![CDATA[REFER sip:a SIP/2.0]]></send><pause milliseconds="5" chance="0.5" next="b"/>
<recv response="202"/><recv request="NOTIFY" condexec="v"><action><jump value="1"/></action></recv></scenario>
