<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Registration</category>
  <title>TopoFlow Image Matching</title>
  <description>Finds the least movement that turns one image into another, treating brightness as an amount of material (optimal transport). The result is a grid transform, and a figure for how much the images differ. Both images must share one voxel grid and have no negative values, so align, resample and crop them first. Two brains take seconds at 2 mm, and longer at 1 mm. It matches amounts and not anatomy, and the transform can fold. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Images</label>
    <description>The two images to match.</description>
    <image type="scalar">
      <name>moving</name>
      <index>0</index>
      <description>The image to be moved, such as the earlier scan.</description>
      <label>Moving image</label>
      <channel>input</channel>
    </image>
    <image type="scalar">
      <name>fixed</name>
      <index>1</index>
      <description>The image that stays in place, such as the later scan.</description>
      <label>Fixed image</label>
      <channel>input</channel>
    </image>
  </parameters>
  <parameters>
    <label>Settings</label>
    <description>How movement is priced.</description>
    <string-enumeration>
      <name>metric</name>
      <longflag>metric</longflag>
      <description>Squared prefers many short moves, and gives a smoother transform. L1 adds up the distances along the axes, and is quicker: use it if you need only the cost. Euclidean is the straight distance, and is slow beyond small images.</description>
      <label>Distance</label>
      <default>Squared</default>
      <element>Squared</element>
      <element>L1</element>
      <element>Euclidean</element>
    </string-enumeration>
    <double>
      <name>tolerance</name>
      <longflag>tolerance</longflag>
      <description>Stops once the cost is proven to be within this share of the least possible: 0.02 is 2%. At 0 the result is exact, which can take many minutes for a volume.</description>
      <label>Tolerance</label>
      <default>0.02</default>
      <constraints>
        <minimum>0</minimum>
        <maximum>1</maximum>
        <step>0.005</step>
      </constraints>
    </double>
    <boolean>
      <name>normalize</name>
      <longflag>normalize</longflag>
      <description>Scales the images to the same total brightness first. Turn it off if their values are true amounts, and the surplus is then left unmatched.</description>
      <label>Equalize total brightness</label>
      <default>true</default>
    </boolean>
  </parameters>
  <parameters>
    <label>Outputs</label>
    <description>What to create.</description>
    <transform type="nonlinear" fileExtensions=".nrrd" reference="moving">
      <name>transform</name>
      <index>2</index>
      <description>Warps the moving image onto the fixed one, and is applied to it when the run ends. Harden it to see the warped image in other modules.</description>
      <label>Grid transform</label>
      <channel>output</channel>
    </transform>
  </parameters>
  <parameters>
    <label>Results</label>
    <description>Filled in when the run ends.</description>
    <double>
      <name>cost</name>
      <description>Brightness times distance moved (in mm, or mm squared), summed over the image. It is 0 for identical images.</description>
      <label>Total cost</label>
      <channel>output</channel>
    </double>
    <double>
      <name>lower_bound</name>
      <description>No way of moving the brightness costs less than this. It equals the total cost at a tolerance of 0.</description>
      <label>Least possible cost</label>
      <channel>output</channel>
    </double>
    <double>
      <name>mass</name>
      <description>The total brightness that found a match. The cost divided by this is the mean distance, or mean squared distance.</description>
      <label>Matched brightness</label>
      <channel>output</channel>
    </double>
    <string>
      <name>warnings</name>
      <description>Reasons to check the result before you use it. Empty if there are none.</description>
      <label>Warnings</label>
      <channel>output</channel>
    </string>
  </parameters>
</executable>
