<MithraObject objectType="transactional" drafts="true" discriminatorValue="service">
  <PackageName>invoices</PackageName>
  <ClassName>Service</ClassName>
  <SuperClass name="Item" generated="true"/>
  <Attribute name="hours" javaType="int" columnName="HOURS"/>
</MithraObject>
