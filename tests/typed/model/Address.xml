<MithraEmbeddedValueObject>
  <PackageName>bank</PackageName>
  <ClassName>Address</ClassName>
  <Attribute name="city" javaType="String"/>
  <EmbeddedValue name="place" type="Place"/>
</MithraEmbeddedValueObject>
