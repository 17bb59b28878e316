INVITE sip:a@example.org SIP/2.0
To: "A" <sip:a@example.org>;tag=1
m: sip:b@example.org
CSeq: 1
 INVITE
Content-Length: 3

v=0