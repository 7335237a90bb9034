<MithraObject objectType="transactional">
  <PackageName>bank</PackageName>
  <ClassName>Ticket</ClassName>
  <DefaultTable>TICKET</DefaultTable>
  <Attribute name="ticketId" javaType="long" columnName="TICKET_ID" primaryKey="true" primaryKeyGeneratorStrategy="Max"/>
  <Attribute name="subject" javaType="String" columnName="SUBJECT" nullable="false" maxLength="64"/>
  <Attribute name="author" javaType="String" columnName="AUTHOR" maxLength="64" readonly="true"/>
  <Attribute name="version" javaType="int" columnName="VERSION" nullable="false" useForOptimisticLocking="true"/>
</MithraObject>
