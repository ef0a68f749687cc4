<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Segmentation</category>
  <title>TopoFlow Segmentation</title>
  <description>Grows or shrinks what you painted until it fits the structures in the image. Each painted piece stays one piece: neighbours never merge, nothing splits, and no hole opens or closes. Paint a solid dab in each structure, or a ring in one that is a ring. The structures must all be brighter than their surroundings, or all darker. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Inputs</label>
    <description>The image, and what you painted on it.</description>
    <image type="scalar">
      <name>image</name>
      <index>0</index>
      <description>The image to segment. Crop it to the region of interest for a quicker and better result.</description>
      <label>Image</label>
      <channel>input</channel>
    </image>
    <image type="label">
      <name>painted</name>
      <index>1</index>
      <description>A segmentation or a label map, with a dab in each structure.</description>
      <label>Painting</label>
      <channel>input</channel>
    </image>
    <string>
      <name>segment</name>
      <longflag>segment</longflag>
      <description>Optional: the name of the one segment to use, as is needed if segments overlap.</description>
      <label>Only this segment</label>
    </string>
    <image type="label">
      <name>excluded</name>
      <longflag>background_seeds</longflag>
      <description>Optional: a segmentation or a label map of places that the result must not enter. Use it to stop a leak. It must not overlap the painting.</description>
      <label>Keep out of</label>
      <channel>input</channel>
    </image>
  </parameters>
  <parameters>
    <label>Settings</label>
    <description>How the outlines are fitted.</description>
    <double>
      <name>smoothness</name>
      <longflag>smoothness</longflag>
      <description>Raise it for smoother outlines in a noisy image. Lower it to keep thin parts.</description>
      <label>Smoothness</label>
      <default>0.40</default>
      <constraints>
        <minimum>0</minimum>
        <maximum>5</maximum>
        <step>0.05</step>
      </constraints>
    </double>
    <boolean>
      <name>local</name>
      <longflag>local</longflag>
      <description>Judges each structure against its own surroundings. It suits small, round structures of unequal brightness, such as cell nuclei.</description>
      <label>Uneven brightness</label>
      <default>false</default>
    </boolean>
    <boolean>
      <name>allowContact</name>
      <longflag>allow_contact</longflag>
      <description>Lets structures with different labels grow until they touch. Otherwise a thin gap stays between them.</description>
      <label>Let labels touch</label>
      <default>false</default>
    </boolean>
    <boolean>
      <name>wellComposed</name>
      <longflag>well_composed</longflag>
      <description>Changes a few voxels so that none meet only at an edge or a corner. Any surface made from the labels then has their topology.</description>
      <label>Well-composed</label>
      <default>false</default>
    </boolean>
  </parameters>
  <parameters>
    <label>Outputs</label>
    <description>What to create.</description>
    <image type="label" fileExtensions=".seg.nrrd">
      <name>labels</name>
      <index>2</index>
      <description>A segmentation or a label map. Segments keep their names and colours.</description>
      <label>Result</label>
      <channel>output</channel>
    </image>
    <geometry type="model">
      <name>surface</name>
      <longflag>surface</longflag>
      <description>Optional: a smooth, watertight surface round each structure, all in one model.</description>
      <label>Result model</label>
      <channel>output</channel>
    </geometry>
  </parameters>
  <parameters>
    <label>Results</label>
    <description>Filled in when the run ends.</description>
    <integer>
      <name>pieces</name>
      <description>How many separate pieces the result has. Labels that touch count as one.</description>
      <label>Separate pieces</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>tunnels</name>
      <description>How many tunnels run through the result: a ring has one. In a single slice, the number of holes.</description>
      <label>Tunnels</label>
      <channel>output</channel>
    </integer>
    <integer>
      <name>cavities</name>
      <description>How many hollow spaces the result encloses.</description>
      <label>Cavities</label>
      <channel>output</channel>
    </integer>
    <string>
      <name>warnings</name>
      <description>Reasons to check the result before you use it. Empty if there are none.</description>
      <label>Warnings</label>
      <channel>output</channel>
    </string>
  </parameters>
  <parameters advanced="true">
    <label>Quality of fit</label>
    <description>For comparing runs.</description>
    <double>
      <name>energy</name>
      <description>How badly the result fits the image, on a scale of its own. Lower is better.</description>
      <label>Energy</label>
      <channel>output</channel>
    </double>
    <double>
      <name>lowerBound</name>
      <description>The energy that could be reached if structures were free to appear, merge and split. A large gap means that the painting leaves out something that is in the image.</description>
      <label>Lowest possible energy</label>
      <channel>output</channel>
    </double>
  </parameters>
</executable>
