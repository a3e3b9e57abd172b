"""Draws texts as FreeType does in one bit: freetype.py FILE SIZE TEXT...

Each is cropped to its ink, and printed as rows of # and . with an empty line after it.
"""

import sys

from PIL import Image, ImageDraw, ImageFont

file, size, *texts = sys.argv[1:]
font = ImageFont.truetype(file, int(size))
for text in texts:
    image = Image.new("1", (200, 200))
    ImageDraw.Draw(image).text((50, 50), text, font=font, fill=1)
    ink = image.crop(image.getbbox())
    for y in range(ink.height):
        print("".join("#" if ink.getpixel((x, y)) else "." for x in range(ink.width)))
    print()
