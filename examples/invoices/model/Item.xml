<MithraObject objectType="transactional" drafts="true" superClassType="table-for-all-subclasses"
              discriminator="kind" discriminatorValue="other">
  <PackageName>invoices</PackageName>
  <ClassName>Item</ClassName>
  <DefaultTable>ITEM</DefaultTable>
  <Attribute name="itemId" javaType="int" columnName="ITEM_ID" primaryKey="true"/>
  <Attribute name="invoiceId" javaType="int" columnName="INVOICE_ID" nullable="false"/>
  <Attribute name="position" javaType="int" columnName="POSITION" nullable="false"/>
  <Attribute name="kind" javaType="String" columnName="KIND" nullable="false" maxLength="8"/>
  <Attribute name="title" javaType="String" columnName="TITLE" nullable="false" maxLength="64"/>
  <Attribute name="price" javaType="BigDecimal" columnName="PRICE" nullable="false" precision="12" scale="2"/>
</MithraObject>
