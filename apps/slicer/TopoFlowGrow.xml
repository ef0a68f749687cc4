<?xml version="1.0" encoding="utf-8"?>
<executable>
  <category>Segmentation</category>
  <title>TopoFlow Grow</title>
  <description>Fills the image from a few painted strokes, as Grow from seeds does, and can give each structure the topology that you ask for. Paint a segment for each structure, and one for all that surrounds them. For research use.</description>
  <version>@PROJECT_VERSION@</version>
  <license>Apache-2.0</license>
  <contributor>TopoFlow contributors</contributor>
  <parameters>
    <label>Inputs</label>
    <description>The image, and what you painted on it.</description>
    <image type="scalar">
      <name>image</name>
      <index>0</index>
      <description>The image to segment. Crop it to the region of interest for a quicker result.</description>
      <label>Image</label>
      <channel>input</channel>
    </image>
    <image type="label">
      <name>strokes</name>
      <index>1</index>
      <description>A segmentation or a label map, with a few strokes in each structure.</description>
      <label>Strokes</label>
      <channel>input</channel>
    </image>
  </parameters>
  <parameters>
    <label>Settings</label>
    <description>How the strokes grow.</description>
    <string>
      <name>background</name>
      <longflag>background</longflag>
      <description>Optional: the name of the segment, or the number of the label, to leave out of the result.</description>
      <label>Background segment</label>
    </string>
    <string>
      <name>betti</name>
      <longflag>betti</longflag>
      <description>Pieces, tunnels and cavities, such as 1,1,0 for a ring; the word any leaves a number free. Put a segment's name first to ask it of that one, and semicolons between requests: Kidneys=2,0,0; Aorta=1,any,0. Empty allows any topology.</description>
      <label>Topology</label>
    </string>
    <double>
      <name>smoothness</name>
      <longflag>smoothness</longflag>
      <description>Raise it for smoother outlines in a noisy image. Lower it to keep thin parts.</description>
      <label>Smoothness</label>
      <default>1.0</default>
      <constraints>
        <minimum>0</minimum>
        <maximum>10</maximum>
        <step>0.1</step>
      </constraints>
    </double>
  </parameters>
  <parameters>
    <label>Outputs</label>
    <description>What to create.</description>
    <image type="label" fileExtensions=".seg.nrrd">
      <name>labels</name>
      <index>2</index>
      <description>A segmentation or a label map. Segments keep their names and colours. Choose another than the strokes, so that you can paint on and apply again.</description>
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
      <description>How badly the result fits the image and the strokes, on a scale of its own. Lower is better.</description>
      <label>Energy</label>
      <channel>output</channel>
    </double>
  </parameters>
</executable>
