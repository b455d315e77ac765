export const Health = { status: 'ok' };

export const Problem = {
  type: 'urn:whento:problem:invalid_request',
  title: 'The request is wrong',
  status: 400,
  code: 'invalid_request',
  detail: 'buyCost must be a number, not "350".',
  errors: [{ pointer: '/buyCost', detail: 'buyCost must be a number, not "350".' }],
};
