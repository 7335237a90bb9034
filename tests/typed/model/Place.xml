<MithraEmbeddedValueObject>
  <PackageName>bank</PackageName>
  <ClassName>Place</ClassName>
  <Attribute name="north" javaType="double"/>
  <Attribute name="east" javaType="double"/>
</MithraEmbeddedValueObject>
